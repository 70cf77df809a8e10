// Package codegen writes ALIR down as C++. It is a compiler stage, not API.
//
// It knows loops, iteration machines and layers, and nothing of joins. Each
// outermost loop becomes a function, called a nest, that all threads run on
// morsels. Everything within a nest is fused.
package codegen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// Entry is the function that a kernel exports. It takes a qv::Run.
const Entry = "quiver_kernel"

// Kernel is a program as C++, with what it needs at run time. Source depends
// on no literal and holds no text of the user's but sanitised names.
type Kernel struct {
	Source string
	Hosted bool   // a layer needs the C++ standard library
	Parts  []int  // the sizes of the parts of Source that can be compiled side by side, if it has any
	Args   []Arg  // one for each word of qv::Run::args
	Sites  []Site // the checks that can fail, by their number
	Loops  []Loop
}

// Arg is a word of a kernel's arguments: the address of a table or of some
// bytes if one of them is set, and Word otherwise.
type Arg struct {
	Word  uint64
	Bytes []byte
	Table *column.Table
}

// Site is a check in a kernel.
type Site struct {
	Origin scalar.Origin
	Fault  scalar.Fault
	Value  scalar.Info // of the value that a BadValue reports
}

// Loop tells how a loop was generated.
type Loop struct {
	For     *alir.For
	Machine *im.Machine // nil if it is past the code budget
	Form    string
}

// Generate compiles a checked program. tables holds the data of each input,
// with a column for each attribute.
func Generate(p *alir.Program, tables map[string]*column.Table) (*Kernel, error) {
	u := &unit{
		types: &code{}, functions: &code{}, members: &code{},
		typeNames: newNames(), memberNames: newNames(),
		literals: map[*scalar.Literal]int{}, tables: map[*scalar.Table]int{}, loops: map[*alir.For]*loop{}, sizes: map[alir.Stmt]int{},
	}
	body := &code{}
	s := scope{unit: u, fn: newFunction(), out: body, static: alir.NewScope(p.Inputs), top: true, copies: 1}
	for _, r := range p.Inputs {
		t := tables[r.Name]
		if t == nil || len(t.Columns) != len(r.Attrs) {
			return nil, fmt.Errorf("no table matches the input %s", r.Name)
		}
		for _, c := range t.Columns {
			u.need(c.Include())
		}
		s = s.withRoot(r, &input{relation: r, table: t, arg: u.addArgs(Arg{Table: t})})
	}
	s.result(p)
	if u.err != nil {
		return nil, u.err
	}

	var b strings.Builder
	u.file(body).write(&b, "")
	u.kernel.Source = b.String()
	return &u.kernel, nil
}

// file puts the unit together, around the body of its entry.
func (u *unit) file(body *code) *code {
	file, split := &code{}, u.inParts()
	file.line(`#include "kernel.h"`)
	for _, source := range u.preamble {
		file.line("%s", source)
	}
	if split {
		file.line("\ninline namespace generated {\n")
	} else {
		file.line("\nnamespace {\n")
	}
	file.add(u.types)
	query := file.open("};", "struct Query {")
	query.line("qv::Run& run;")
	query.add(u.members)
	file.line("")
	file.add(u.functions)
	u.writeNests(file, body, split)
	file.line("}  // namespace\n")
	if split {
		file.line("#if QV_HAS_PART(0)")
		defer file.line("#endif")
	}
	file.line("%s", inParallel)
	entry := file.open("}", "QV_EXPORT __attribute__((cold)) void %s(qv::Run& run) {", Entry)
	entry.line("Query q{run};")
	entry.add(body)
	return file
}

// unit is the translation unit that is being written.
type unit struct {
	kernel   Kernel
	preamble []string // the sources of the layers and functions in use
	types    *code
	members  *code // of Query, which holds the outermost lets
	nests    int

	nestCode               []nestCode
	functions              *code // those of windows
	typeNames, memberNames *names
	literals               map[*scalar.Literal]int
	tables                 map[*scalar.Table]int
	loops                  map[*alir.For]*loop
	sizes                  map[alir.Stmt]int

	// err is the first failure. Writing goes on after it, to no effect, so that
	// the many small emitters need not return errors.
	err error
}

func (u *unit) fail(err error) {
	if u.err == nil {
		u.err = err
	}
}

func (u *unit) use(layer storage.Layer) {
	u.kernel.Hosted = u.kernel.Hosted || layer.Hosted
	u.need(layer.Source)
}

func (u *unit) need(source string) {
	if source != "" && !slices.Contains(u.preamble, source) {
		u.preamble = append(u.preamble, source)
	}
}

// addArgs returns the number of the first word added.
func (u *unit) addArgs(args ...Arg) int {
	u.kernel.Args = append(u.kernel.Args, args...)
	return len(u.kernel.Args) - len(args)
}

// intArg returns C++ for an integer that is passed at run time.
func (u *unit) intArg(v int64) string {
	return fmt.Sprintf("run.arg<i64>(%d)", u.addArgs(Arg{Word: uint64(v)}))
}

func (u *unit) site(site Site) int {
	u.kernel.Sites = append(u.kernel.Sites, site)
	return len(u.kernel.Sites) - 1
}
