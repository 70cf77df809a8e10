package codegen

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// functionHeader declares arenas, and how a value is rejected.
const functionHeader = `#include "fn.h"`

func isRoutine(f *scalar.Func) bool { return f.Routine }
func allocates(f *scalar.Func) bool { return f.Allocates }

// arena returns the thread's memory for computed values.
func (s scope) arena() string {
	s.unit.need(functionHeader)
	return s.fn.locals.declare("scratch", "qv::Arena", "{run}")
}

// keptArena returns the thread's memory for bags, which is never given back.
func (s scope) keptArena() string { return s.fn.locals.declare("kept", "qv::Arena", " = run") }

func leavesText(e scalar.Expr) bool { return !e.Info().Rep().IsNumber() && scalar.Uses(e, allocates) }

// ordinal returns the next number of the current morsel.
func (s scope) ordinal() value {
	if s.fn.ordinal == "" {
		s.fn.ordinal = s.fn.locals.declare("ordinal", "i64", " = 0")
	}
	return value{code: s.constant("i64", "place", s.fn.ordinal+"++"), rep: scalar.RepI64}
}

// reclaiming is call. If the result is a number, no text that was computed on
// the way to it can be needed again, so its memory goes back to the arena.
func (s scope) reclaiming(c *scalar.Call) value {
	if s.marked || !c.Info().Rep().IsNumber() || !scalar.Uses(c, allocates) {
		return s.call(c)
	}
	mark := s.constant("auto", "mark", s.arena()+".mark()")
	s.marked = true
	v := s.named(c.Func.Name, s.call(c))
	s.out.line("%s.rewind(%s);", s.arena(), mark)
	return v
}

// strict writes a call that is NULL if one of its arguments is.
func (s scope) strict(c *scalar.Call) value {
	f := c.Func
	if f == scalar.Ordinal {
		return s.ordinal()
	}
	result := value{rep: c.Info().Rep()}
	var first value
	var args []string
	if f.Allocates {
		args = append(args, s.arena())
	}
	for i, a := range c.Args {
		v := s.eval(a)
		if i == 0 {
			first = v
		}
		args, result.valid = append(args, v.code), both(result.valid, v.valid)
	}
	if result.valid == never {
		return null(result.rep)
	}
	s.unit.need(f.Source)
	for _, t := range c.Tables {
		args = append(args, s.table(t))
	}
	if c.Fault == scalar.NoFault && !f.Partial && !f.Routine {
		result.code = f.Cxx(c, args)
		return result
	}
	result.code = s.fn.names.fresh(f.Name)
	if !f.Routine && !f.Partial {
		s.out.line("%s %s;", result.rep, result.code)
		s.check(both(f.Try(c, args, result.code), result.valid), c, first)
		return result
	}
	s.out.line("%s %s{};", result.rep, result.code)
	switch {
	case f.Partial:
		result.valid = s.constant("bool", f.Name+"_valid", guarded(result.valid, "!("+f.Try(c, args, result.code)+")"))
	case c.Fault != scalar.NoFault:
		s.check(guarded(result.valid, f.Try(c, args, result.code)), c, first)
	default:
		s.when(result.valid).out.line("%s = %s;", result.code, f.Cxx(c, args))
	}
	return result
}

func (s scope) table(t *scalar.Table) string {
	word, ok := s.unit.tables[t]
	if !ok {
		word = s.unit.addArgs(Arg{Bytes: t.Data})
		s.unit.tables[t] = word
	}
	return s.fn.locals.declare("table", "const void* const", fmt.Sprintf(" = run.arg<const void*>(%d)", word))
}

// check ends the run if a call has failed.
func (s scope) check(failed string, c *scalar.Call, first value) {
	if c.Fault != scalar.BadValue {
		s.failIf(failed, c.Origin, c.Fault)
		return
	}
	s.unit.need(functionHeader)
	site := s.unit.site(Site{c.Origin, c.Fault, c.Args[0].Info()})
	s.out.line("if (QV_RARELY(%s)) return qv::reject(run, %d, %s);", failed, site, scalar.Unwrap(first.code))
}

func (s scope) failIf(condition string, origin scalar.Origin, fault scalar.Fault) {
	s.out.line("if (QV_RARELY(%s)) return run.fail_at(%d);", condition, s.unit.site(Site{Origin: origin, Fault: fault}))
}
