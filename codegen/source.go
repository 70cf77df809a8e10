package codegen

import (
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// source is the rows of a relation, addressed by position: an input's Arrow
// columns or a let's store.
type source interface {
	schema() *alir.Relation
	// home is where a function declares what it needs to read the rows.
	home(fn *function) *locals
	// count is the number of rows.
	count() string
	// reader reads the attributes of the row at a position, which exists only
	// if present holds.
	reader(s scope, position, present string) func(attr int) value
	// index is the qv::Index of the first level.
	index(fn *function) string
	// expectedRows is 0 if nothing is known.
	expectedRows() float64
	// fetch starts to load some attributes of rows, which are given as qv_fetch_rows takes them.
	fetch(s scope, attrs []int, rows string)
}

// keys returns a C++ function from a row's position to its key.
func (s scope) keys(src source, attrs []string, key keyType) string {
	body := &code{}
	read := src.reader(s.in(body), "p", always)
	var parts []value
	for _, a := range attrs {
		if a == alir.RowAttr {
			parts = append(parts, value{code: "p", rep: scalar.RepI64})
		} else {
			parts = append(parts, read(src.schema().Index(a)))
		}
	}
	body.line("return %s;", key.join(parts))
	var b strings.Builder
	body.write(&b, "")
	lambda := fmt.Sprintf(" = [=](i64 p) -> %s { %s}", key, strings.ReplaceAll(b.String(), "\n", " "))
	return src.home(s.fn).declare(src.schema().Name+"_keys", "const auto", lambda)
}

// layer returns the object through which this thread reads a level.
func (s scope) layer(src source, level alir.Level, keys string, unique bool) string {
	site := s.unit.describeLevel(src.schema(), level, unique)
	site.Keys, site.Index = keys, src.index(s.fn)
	return src.home(s.fn).declare(src.schema().Name+"_"+level.Layer.Name, "auto", " = "+level.Layer.Init(site))
}

// describeLevel fills in what a layer is told both to build and to read a level.
func (u *unit) describeLevel(r *alir.Relation, level alir.Level, unique bool) storage.Site {
	u.use(level.Layer)
	site := storage.Site{KeyType: storedKey(r, level).String(), KeyCount: len(level.Attrs), Unique: unique}
	if level.Layer.Can.Has(storage.Ranged) {
		site.Min, site.Width = u.keyRange(r.Info(level.Attrs[0]))
	}
	return site
}

func storedKey(r *alir.Relation, level alir.Level) (key keyType) {
	for _, a := range level.Attrs {
		if a == alir.RowAttr {
			return keyType{scalar.Any(scalar.Of(scalar.Int64), false)}
		}
		key = append(key, r.Info(a))
	}
	return key
}

// keyRange passes the range of a key at run time.
func (u *unit) keyRange(key scalar.Info) (least, width string) {
	n, _ := key.Width()
	return u.intArg(key.Min.Int64()), u.intArg(n)
}

// input reads Arrow columns in place.
type input struct {
	relation *alir.Relation
	table    *column.Table
	arg      int
}

func (in *input) schema() *alir.Relation { return in.relation }

func (*input) home(fn *function) *locals { return fn.locals }

func (in *input) address() string { return fmt.Sprintf("run.arg<const qv::Table*>(%d)", in.arg) }

func (in *input) handle(fn *function) string {
	return fn.locals.declare(in.relation.Name, "const qv::Table", " = *"+in.address())
}

func (in *input) count() string { return in.address() + "->rows" }

func (in *input) index(fn *function) string { return "(*" + in.handle(fn) + ".index)" }

func (in *input) reader(s scope, position, present string) func(int) value {
	if !in.table.Chunked() {
		return in.segmentReader(s.fn.locals, in.handle(s.fn)+".columns", position)
	}
	here := newLocals(s.out.add(&code{}), s.fn.names)
	return func(attr int) value {
		locate := fmt.Sprintf("qv::locate(%s, %s)", in.handle(s.fn), position)
		if present != always {
			locate = present + " ? " + locate + " : qv::Place{}"
		}
		place := here.declare(in.relation.Name+"_at", "const qv::Place", " = "+locate)
		return in.value(attr, func(view, _ string) string {
			return fmt.Sprintf("%s(%s.columns[%d])[%s.index]", view, place, attr, place)
		})
	}
}

// segmentReader reads within one segment, through views that are declared at home.
func (in *input) segmentReader(home *locals, columns, row string) func(int) value {
	return func(attr int) value {
		return in.value(attr, func(view, hint string) string {
			return home.declare(hint, "const "+view, fmt.Sprintf("{%s[%d]}", columns, attr)) + "[" + row + "]"
		})
	}
}

// value reads an attribute, given a way to index a view of table.h.
func (in *input) value(attr int, through func(view, hint string) string) value {
	a := in.relation.Attrs[attr]
	rep := a.Info.Rep()
	if a.Info.Kind == scalar.Null {
		return null(rep)
	}
	view := in.table.Columns[attr].View(a.Info)
	v := value{code: through(view, a.Name), rep: rep}
	if a.Info.Nullable {
		v.valid = through("qv::Validity", a.Name+"_valid")
	}
	return v
}
