// Package native makes a scalar function of a user's C++.
package native

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/internal/function/convert"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Function is C++ that defines a function of some name and types.
type Function struct {
	Source, Name string
	Result       scalar.Type
	Params       []scalar.Type
}

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// Func checks all but the C++, which the compiler first sees in a kernel.
func (f Function) Func() (*scalar.Func, error) {
	if !identifier.MatchString(f.Name) {
		return nil, errors.New("the name is not a C++ identifier")
	}
	if len(f.Params) == 0 {
		return nil, errors.New("it needs at least one parameter")
	}
	for _, t := range f.types() {
		if k := t.Kind; k != scalar.Bool && !k.IsInteger() && !k.IsFloat() && !k.IsText() {
			return nil, fmt.Errorf("it can take and give bools, integers, floats and text, but not %s", t)
		}
	}
	digest := sha256.Sum256(fmt.Appendf(nil, "%s %v %s", f.Name, f.types(), f.Source))
	namespace := fmt.Sprintf("Native_%x", digest[:8])
	d := scalar.Definition{Name: f.Name, Routine: namespace + "_call", Result: f.Result, Allocates: f.Result.Kind.IsText()}
	for i, t := range f.Params {
		d.Params = append(d.Params, parameter(i, t))
	}
	// It never reports a fault. Claiming one keeps the planner from running it on
	// rows that the user has filtered out, where it might crash.
	d.Fault = scalar.Overflow
	fn := d.Func()
	fn.Try = func(c *scalar.Call, args []string, out string) string {
		return fmt.Sprintf("(%s = %s, false)", out, fn.Cxx(c, args))
	}
	fn.Source = f.includes() + f.definition(namespace) + f.adapter(namespace)
	return fn, nil
}

func (f Function) types() []scalar.Type { return append([]scalar.Type{f.Result}, f.Params...) }

func parameter(position int, t scalar.Type) scalar.Param {
	return func(o scalar.Origin, arg scalar.Expr) (scalar.Expr, error) {
		from := arg.Info().Type
		_, constant := arg.(*scalar.Literal)
		if t.Kind == scalar.Float32 && (constant && from.Kind.IsNumber() || from.Kind.IsInteger() && from.Rep().Size() <= 2) {
			return convert.Cast(o, arg, t, false)
		}
		converted, err := o.Cast(arg, t)
		if err != nil {
			return nil, fmt.Errorf("%s as argument %d, but has %s", t, position+1, from)
		}
		return converted, nil
	}
}

var (
	includeLine = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*include[ \t]*[<"].*$`)
	defineLine  = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)`)
)

// includes lifts the user's headers out of the namespace, after those that come unasked.
func (f Function) includes() string {
	headers := []string{"<math.h>", "<stdint.h>"}
	if strings.Contains(f.Source, "std::") || slices.ContainsFunc(f.types(), func(t scalar.Type) bool { return t.Kind.IsText() }) {
		headers = append(headers, "<algorithm>", "<cstdint>", "<limits>", "<string_view>", `"fn_native.h"`)
	}
	var b strings.Builder
	for _, header := range headers {
		fmt.Fprintf(&b, "#include %s\n", header)
	}
	for _, at := range includeLine.FindAllStringIndex(f.Source, -1) {
		fmt.Fprintf(&b, "#line %d %q\n%s\n", 1+strings.Count(f.Source[:at[0]], "\n"), f.Name, f.Source[at[0]:at[1]])
	}
	return b.String()
}

// definition confines the user's names and macros, and has the compiler count
// lines from the user's first. A missing return would crash, so it is an error.
func (f Function) definition(namespace string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "#pragma GCC diagnostic push\n#pragma GCC diagnostic error \"-Wreturn-type\"\nnamespace { namespace %s {\n", namespace)
	macros := defineLine.FindAllStringSubmatch(f.Source, -1)
	for _, macro := range macros {
		fmt.Fprintf(&b, "#pragma push_macro(%q)\n", macro[1])
	}
	fmt.Fprintf(&b, "#line 1 %q\n%s\n\n} }\n", f.Name, includeLine.ReplaceAllString(f.Source, ""))
	for _, macro := range macros {
		fmt.Fprintf(&b, "#pragma pop_macro(%q)\n", macro[1])
	}
	return b.String()
}

// adapter is the routine that a kernel calls. It does not compile if the C++
// types would lose part of a value of the declared ones.
func (f Function) adapter(namespace string) string {
	var params, args []string
	for i, t := range f.Params {
		arg := fmt.Sprint("argument", i+1)
		params = append(params, t.Rep().String()+" "+arg)
		if t.Kind.IsText() {
			arg = "qv::view_as<std::string_view>(" + arg + ")"
		}
		args = append(args, arg)
	}
	call := fmt.Sprintf("%s::%s(%s)", namespace, f.Name, strings.Join(args, ", "))
	if f.Result.Kind.IsText() {
		params, call = slices.Insert(params, 0, "qv::Arena& arena"), "qv::copy_view<std::string_view>(arena, "+call+")"
	}
	return fmt.Sprintf(`#pragma GCC diagnostic error "-Wconversion"
#pragma GCC diagnostic error "-Wfloat-conversion"
#pragma GCC diagnostic error "-Wsign-conversion"
#line 1 "the call of %s with its declared types"
static inline %s %s_call(%s) { return %s; }
#pragma GCC diagnostic pop
#line 1 "kernel"`, f.Name, f.Result.Rep(), namespace, strings.Join(params, ", "), call)
}
