package main

import (
	"go/ast"
	"go/types"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// compilerFuncs are the functions that only the compiler calls, to carry out a plan.
var compilerFuncs = []string{"units", "pack", "reach", "before", "draw", "deal", "only"}

// alirFuncs have no method. Their cases run as ALIR, whose calls no plan shows.
var alirFuncs = []string{"divide"}

// sqlFuncs are called by SQL alone, and have their cases in TestSQLFunctions.
var sqlFuncs = []string{"ascii", "chr", "translate", "gcd", "lcm", "list_has_null", "quantile_item", "quantile_item_of"}

// TestEveryFunctionHasACase takes its evidence from the cases that compare values:
// one that only has to fail does not count.
func TestEveryFunctionHasACase(t *testing.T) {
	t.Parallel()
	t.Run("scalar", func(t *testing.T) {
		called := map[string]bool{}
		for _, name := range slices.Concat(alirFuncs, sqlFuncs) {
			called[name] = true
		}
		for topic, groups := range topics {
			for _, g := range groups {
				if !g.fails && len(g.failing) == 0 {
					t.Run(topic+"/"+g.name, func(t *testing.T) { g.load(t).noteCalls(t, called) })
				}
			}
		}
		var all []string
		for _, f := range scalar.Funcs() {
			all = append(all, f.Name)
		}
		require.Subset(t, all, compilerFuncs)
		requireAll(t, all, func(name string) bool { return called[name] || slices.Contains(compilerFuncs, name) })
	})
	t.Run("aggregates", func(t *testing.T) {
		called := map[string]bool{}
		for _, groups := range topics {
			for _, g := range groups {
				for _, tw := range g.twins() {
					walkExpr(reflect.ValueOf(tw.expr), func(v reflect.Value) {
						if v.Type() == reflect.TypeFor[term.Aggregate]() {
							called[v.String()] = true
						}
					})
				}
			}
		}
		requireAll(t, plan.AggregateNames(), func(name string) bool { return called[name] || slices.Contains(sqlFuncs, name) })
	})
	t.Run("frame", func(t *testing.T) {
		bench := typeCheckTests(t)
		imports := bench.Types.Imports()
		i := slices.IndexFunc(imports, func(p *types.Package) bool { return p.Path() == reflect.TypeFor[frame.Expr]().PkgPath() })
		all, used := expressionAPI(imports[i]), usedByCases(bench)
		require.Subset(t, all, []string{"frame.Col", "(frame.Expr).Add", "(frame.ThenClause).Otherwise"})
		requireAll(t, all, func(name string) bool { return used[name] })
	})
}

func requireAll(t *testing.T, names []string, covered func(string) bool) {
	t.Helper()
	if missing := slices.DeleteFunc(slices.Clone(names), covered); len(missing) > 0 {
		slices.Sort(missing)
		t.Fatalf("%d of %d have no case in a file functions_TOPIC_test.go:\n%s", len(missing), len(names), strings.Join(missing, "\n"))
	}
}

var (
	quotedText = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	calledName = regexp.MustCompile(`(\w+)\(`)
)

// noteCalls adds the functions that the twins name, and those that the group's plan
// resolves them to.
func (g *loadedGroup) noteCalls(t *testing.T, called map[string]bool) {
	for _, tw := range append(g.twins(), g.where) {
		walkExpr(reflect.ValueOf(tw.expr), func(v reflect.Value) {
			if v.Type() == reflect.TypeFor[scalar.Func]() {
				called[v.FieldByName("Name").String()] = true
			}
		})
	}
	for _, stage := range []frame.Stage{frame.StagePlan, frame.StageALIR} {
		text, err := g.queries()[0].chain.Explain(stage)
		require.NoError(t, err)
		for _, match := range calledName.FindAllStringSubmatch(quotedText.ReplaceAllString(text+g.program, " "), -1) {
			called[match[1]] = true
		}
	}
}

// walkExpr visits the parts of an expression by reflection, since frame exports none of them.
func walkExpr(v reflect.Value, visit func(reflect.Value)) {
	if !v.IsValid() {
		return
	}
	visit(v)
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		walkExpr(v.Elem(), visit)
	case reflect.Slice:
		for i := range v.Len() {
			walkExpr(v.Index(i), visit)
		}
	case reflect.Struct:
		if pkg := v.Type().PkgPath(); pkg == reflect.TypeFor[frame.Expr]().PkgPath() || pkg == reflect.TypeFor[term.Expr]().PkgPath() {
			for i := range v.NumField() {
				walkExpr(v.Field(i), visit)
			}
		}
	}
}

// typeCheckTests returns this package with its test files.
func typeCheckTests(t *testing.T) *packages.Package {
	mode := packages.NeedName | packages.NeedForTest | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Context: t.Context(), Mode: mode, Tests: true}, ".")
	require.NoError(t, err)
	i := slices.IndexFunc(loaded, func(p *packages.Package) bool { return p.ForTest != "" })
	require.NotEqual(t, -1, i, "the package has no tests")
	require.Empty(t, loaded[i].Errors)
	return loaded[i]
}

func shortName(f *types.Func) string {
	return strings.Replace(f.Origin().FullName(), f.Pkg().Path(), f.Pkg().Name(), 1)
}

// expressionAPI lists the exported methods of the types whose names end in Expr, and
// the other exported functions and methods that return such a type.
func expressionAPI(pkg *types.Package) (names []string) {
	isExpr := func(t types.Type) bool {
		named, ok := types.Unalias(t).(*types.Named)
		return ok && named.Obj().Pkg() == pkg && strings.HasSuffix(named.Obj().Name(), "Expr")
	}
	add := func(f *types.Func, ofExpr bool) {
		results := f.Signature().Results()
		// String computes no column.
		if f.Exported() && f.Name() != "String" && (ofExpr || results.Len() > 0 && isExpr(results.At(0).Type())) {
			names = append(names, shortName(f))
		}
	}
	for _, name := range pkg.Scope().Names() {
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Func:
			add(object, false)
		case *types.TypeName:
			if named, ok := object.Type().(*types.Named); ok && object.Exported() {
				for method := range named.Methods() {
					add(method, isExpr(named))
				}
			}
		}
	}
	return names
}

// usedByCases returns the functions and methods that the topics' files refer to.
func usedByCases(bench *packages.Package) map[string]bool {
	used := map[string]bool{}
	for _, file := range bench.Syntax {
		if topic, _ := filepath.Match("functions_*_test.go", filepath.Base(bench.Fset.File(file.Pos()).Name())); !topic {
			continue
		}
		ast.Inspect(file, func(n ast.Node) bool {
			if name, ok := n.(*ast.Ident); ok {
				if f, ok := bench.TypesInfo.Uses[name].(*types.Func); ok && f.Pkg() != nil {
					used[shortName(f)] = true
				}
			}
			return !onlyFails(n)
		})
	}
	return used
}

// onlyFails reports whether n is the literal of a group that must fail.
func onlyFails(n ast.Node) bool {
	literal, ok := n.(*ast.CompositeLit)
	return ok && slices.ContainsFunc(literal.Elts, func(element ast.Expr) bool {
		field, ok := element.(*ast.KeyValueExpr)
		return ok && slices.Contains([]string{"failing", "fails"}, types.ExprString(field.Key))
	})
}
