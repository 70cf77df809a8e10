package im

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func (l Label) String() string {
	if l > NotReady {
		return fmt.Sprintf("Label(%d)", l)
	}
	return [...]string{"omitter", "producer", "not ready"}[l]
}

// String returns the name of the input, followed by #2, #3, ... for further
// cursors on it.
func (c Cursor) String() string {
	if c.Copy == 0 {
		return c.Input.Name
	}
	return c.Input.Name + "#" + strconv.Itoa(c.Copy+1)
}

// String prints the expression, the cursors, the states and, for a legal
// machine, the loops.
func (m *Machine) String() string {
	var b strings.Builder
	cursors := make([]string, len(m.Cursors))
	for i, c := range m.Cursors {
		cursors[i] = c.String()
		if c.Input.Access == Lookup {
			cursors[i] += " (look-up)"
		} else if c.Input.IsSet {
			cursors[i] += " (set)"
		}
	}
	fmt.Fprintf(&b, "machine %s\ncursors %s\n", m.Expr, strings.Join(cursors, ", "))
	for _, s := range m.States {
		fmt.Fprintf(&b, "state %s: %s\n", m.format(s.Cursors), m.formatAction(s))
	}
	if err := m.Legal(); err != nil {
		fmt.Fprintf(&b, "illegal: %v\n", err)
		return b.String()
	}
	for _, loop := range m.Loops() {
		b.WriteString("loop " + m.format(loop.Cursors))
		if bound := m.Gallop(loop); bound != nil {
			b.WriteString(": gallop to " + m.formatBound(bound))
		}
		b.WriteString("\n")
	}
	return b.String()
}

// DOT prints the machine for Graphviz. An edge is labelled with the cursors
// whose running out takes it. Self-loops are left out.
func (m *Machine) DOT() string {
	quote := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace
	var b strings.Builder
	fmt.Fprintf(&b, "digraph machine {\n\tlabel=\"%s\";\n\tnode [shape=box];\n", quote(m.Expr.String()))
	for _, s := range m.States {
		style := [...]string{Omitter: "dotted", Producer: "bold", NotReady: "dashed"}[s.Label]
		fmt.Fprintf(&b, "\ts%d [label=\"%s\", style=%s];\n", s.Cursors, quote(m.format(s.Cursors)+"\n"+m.formatAction(s)), style)
	}
	for _, s := range m.States {
		var targets []Set
		via := map[Set]Set{}
		for c := range s.Cursors.All() {
			to := m.Next(s, c).Cursors
			if !slices.Contains(targets, to) {
				targets = append(targets, to)
			}
			via[to] |= SetOf(c)
		}
		for _, to := range targets {
			fmt.Fprintf(&b, "\ts%d -> s%d [label=\"%s\"];\n", s.Cursors, to, quote(m.names(via[to])))
		}
	}
	b.WriteString("}\n")
	return b.String()
}

func (m *Machine) names(s Set) string {
	var names []string
	for c := range s.All() {
		names = append(names, m.Cursors[c].String())
	}
	return strings.Join(names, ", ")
}

func (m *Machine) format(s Set) string { return "{" + m.names(s) + "}" }

func (m *Machine) formatAction(s State) string {
	text := s.Label.String()
	if s.Label == Producer {
		text += " of " + m.format(s.Present)
	}
	if !s.Step.IsZero() {
		text += "; " + m.formatStep(s.Step)
	}
	return text
}

func (m *Machine) formatStep(s Step) string {
	var parts []string
	if s.Advance != 0 {
		parts = append(parts, "advance "+m.format(s.Advance))
	}
	for _, c := range s.Carries {
		more := make([]string, len(c.More))
		for i, term := range c.More {
			more[i] = m.format(term)
		}
		parts = append(parts, fmt.Sprintf("%s; unless %s (reset %s; %s)",
			m.formatStep(c.Inner), strings.Join(more, " or "), m.format(c.Reset), m.formatStep(c.Outer)))
	}
	return strings.Join(parts, "; ")
}

func (m *Machine) formatBound(b Bound) string {
	call := func(name string, bounds []Bound) string {
		args := make([]string, len(bounds))
		for i, arg := range bounds {
			args[i] = m.formatBound(arg)
		}
		return name + "(" + strings.Join(args, ", ") + ")"
	}
	switch b := b.(type) {
	case At:
		return m.Cursors[b].String()
	case Max:
		return call("max", b)
	case Min:
		return call("min", b)
	default:
		return "none"
	}
}
