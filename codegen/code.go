package codegen

import (
	"fmt"
	"strings"
)

// code is a tree of C++ lines. A part can be added to after later parts were
// written, which is how declarations are hoisted.
type code struct{ items []item }

type item struct {
	text     string
	inner    *code
	indented bool
}

func (c *code) line(format string, args ...any) {
	c.items = append(c.items, item{text: fmt.Sprintf(format, args...)})
}

func (c *code) add(inner *code) *code {
	c.items = append(c.items, item{inner: inner})
	return inner
}

// open writes a head and a closing line, and returns the indented code between them.
func (c *code) open(closing, format string, args ...any) *code {
	inner := &code{}
	c.line(format, args...)
	c.items = append(c.items, item{inner: inner, indented: true}, item{text: closing})
	return inner
}

// otherwise continues the block that was opened last with an else.
func (c *code) otherwise() *code {
	c.items = c.items[:len(c.items)-1]
	return c.open("}", "} else {")
}

// deepestIndent keeps the source of a very long chain from growing quadratically.
const deepestIndent = 120

func (c *code) write(b *strings.Builder, indent string) {
	for _, it := range c.items {
		switch {
		case it.indented && len(indent) < deepestIndent:
			it.inner.write(b, indent+"  ")
		case it.inner != nil:
			it.inner.write(b, indent)
		default:
			if it.text != "" && it.text[0] != '#' {
				b.WriteString(indent)
			}
			b.WriteString(it.text)
			b.WriteByte('\n')
		}
	}
}

// locals is a place for declarations that are written on first use.
type locals struct {
	code  *code
	names *names
	known map[string]string
}

func newLocals(c *code, n *names) *locals { return &locals{c, n, map[string]string{}} }

// declare returns a variable named after hint, which stands between before and
// after in its declaration. An equal declaration is not written twice.
func (l *locals) declare(hint, before, after string) string {
	key := before + "\x00" + after
	name, ok := l.known[key]
	if !ok {
		name = l.names.fresh(hint)
		l.known[key] = name
		l.code.line("%s %s%s;", before, name, after)
	}
	return name
}

// function is a C++ function that is being written.
type function struct {
	locals  *locals // its first lines
	names   *names
	ordinal string // the variable that counts rows, once it is needed
}

func newFunction() *function {
	n := newNames()
	return &function{locals: newLocals(&code{}, n), names: n}
}
