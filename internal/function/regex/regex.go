// Package regex defines the functions of regular expressions, which have the
// syntax and the results of package regexp. It compiles a constant pattern into
// a table, so that every pattern runs on the same kernel.
package regex

import (
	"errors"
	"slices"

	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
)

var (
	constantText  = scalar.StringParam.Constant()
	constantGroup = scalar.Int64Param.Constant()
	stringType    = scalar.Of(scalar.String)
)

// The functions as Go has them.
var (
	// Count(s, pattern) counts the matches that do not overlap.
	Count = function{
		name: "regexp_count", routine: "count", result: scalar.Of(scalar.Int64), bounds: text.CountBounds, prepare: plain,
	}.define()
	// Capture(s, pattern, group) is NULL unless the group takes part in the first match.
	Capture = function{
		name: "regexp_capture", routine: "capture", params: []scalar.Param{constantGroup}, partial: true,
		result: stringType, bounds: text.PartBounds, prepare: capturing(0),
	}.define()
	// ExpandFirst(s, pattern, template) replaces the first match, and ExpandAll
	// every one. The template has $1 and ${name}.
	ExpandFirst = expander("regexp_expand_first", firstMatch)
	ExpandAll   = expander("regexp_expand_all", everyMatch)
)

// The functions as SQL has them. Each can take letters for options, after its other arguments.
var (
	// Matches(s, pattern) looks for a match anywhere, and FullMatch for one of all the text.
	Matches = function{
		name: "regexp_matches", routine: "matches", options: true, result: scalar.Of(scalar.Bool), prepare: plain,
	}.define()
	FullMatch = function{
		name: "regexp_full_match", routine: "matches", options: true, result: scalar.Of(scalar.Bool),
		prepare: func(p pattern, constants []*scalar.Literal) ([]*scalar.Table, error) {
			return plain(p.whole(), constants)
		},
	}.define()
	// Extract(s, pattern[, group]) is empty where Capture is NULL.
	Extract = function{
		name: "regexp_extract", routine: "capture_or_empty", params: []scalar.Param{constantGroup}, optional: 1, options: true,
		result: stringType, bounds: text.PartBounds, prepare: capturing(9),
	}.define()
	// Replace(s, pattern, template) has \1 in its template, and replaces every match with option g.
	Replace = function{
		name: "regexp_replace", routine: "replace", params: []scalar.Param{constantText}, options: true,
		result: stringType, prepare: rewriting,
	}.define()
)

// A preparer makes tables from the pattern and the arguments that follow it.
type preparer func(p pattern, constants []*scalar.Literal) ([]*scalar.Table, error)

// A function takes a string, a pattern, and then params.
type function struct {
	name, routine    string
	params           []scalar.Param
	optional         int
	options, partial bool
	result           scalar.Type
	bounds           func(scalar.Type, []scalar.Expr) (scalar.Info, scalar.Fault)
	prepare          preparer
}

func (f function) define() *scalar.Func {
	d := scalar.Definition{
		Name: f.name, Header: "fn_regex.h", Routine: "qv::regex::" + f.routine, Allocates: true, Partial: f.partial,
		Params: append([]scalar.Param{scalar.StringParam, constantText}, f.params...), Optional: f.optional, Check: f.check, Bounds: f.bounds,
	}
	if f.options {
		d.Params, d.Optional = append(d.Params, constantText), d.Optional+1
	}
	// The constants stay in the call so that it prints, but the routine has no use for them.
	fn := scalar.Define(d)
	cxx, try := fn.Cxx, fn.Try
	needed := func(c *scalar.Call, args []string) []string { return slices.Concat(args[:2], args[1+len(c.Args):]) }
	fn.Cxx = func(c *scalar.Call, args []string) string { return cxx(c, needed(c, args)) }
	fn.Try = func(c *scalar.Call, args []string, out string) string { return try(c, needed(c, args), out) }
	return fn
}

func (f function) check(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	var constants []*scalar.Literal
	for _, a := range args[2:] {
		constants = append(constants, a.(*scalar.Literal))
	}
	options := ""
	if len(constants) > len(f.params) {
		options = constants[len(f.params)].Text
	}
	p, err := parse(args[1].(*scalar.Literal).Text, options)
	if err != nil {
		return nil, err
	}
	if p.global && f.routine != "replace" {
		return nil, errors.New("the option g is only for regexp_replace")
	}
	prepared, err := f.prepare(p, constants)
	if err != nil {
		return nil, err
	}
	return r.Call(f.result, args, prepared...), nil
}

func plain(p pattern, _ []*scalar.Literal) ([]*scalar.Table, error) {
	t, err := p.table()
	return []*scalar.Table{t}, err
}

// capturing lets groups up to a number be asked for even if the pattern lacks them.
func capturing(tolerated int64) preparer {
	return func(p pattern, constants []*scalar.Literal) ([]*scalar.Table, error) {
		if len(constants) == 0 || constants[0].Int().Sign() == 0 {
			return plain(p, nil)
		}
		group := constants[0].Int().Int64()
		if group < 0 || group > max(tolerated, int64(len(p.names)-1)) {
			return nil, noGroup(constants[0].String(), p.names)
		}
		t, err := p.table(int(group))
		return []*scalar.Table{t}, err
	}
}

func expander(name string, limit int32) *scalar.Func {
	return function{
		name: name, routine: "replace", params: []scalar.Param{constantText}, result: stringType,
		prepare: func(p pattern, constants []*scalar.Literal) ([]*scalar.Table, error) {
			return replacing(p, parseDollars(constants[0].Text, p.names), limit)
		},
	}.define()
}

func rewriting(p pattern, constants []*scalar.Literal) ([]*scalar.Table, error) {
	parts, err := parseBackslashes(constants[0].Text, p.names)
	if err != nil {
		return nil, err
	}
	if p.global {
		return replacing(p, parts, everyMatch)
	}
	return replacing(p, parts, firstMatch)
}

func replacing(p pattern, parts []part, limit int32) ([]*scalar.Table, error) {
	replacement, groups, err := replacementTable(parts, limit)
	if err != nil {
		return nil, err
	}
	t, err := p.table(groups...)
	return []*scalar.Table{t, replacement}, err
}
