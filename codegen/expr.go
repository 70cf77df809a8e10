package codegen

import (
	"fmt"
	"math"
	"strconv"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// eval returns the value of e, after writing any statements that it needs.
func (s scope) eval(e scalar.Expr) value {
	var v value
	switch e := e.(type) {
	case *scalar.Ref:
		v = s.read(e)
	case *scalar.Literal:
		v = s.literal(e)
	case *scalar.Call:
		v = s.reclaiming(e)
	}
	if !e.Info().Nullable {
		v.valid = always
	}
	return v.as(e.Info().Rep())
}

// longestCondition is in characters of C++.
const longestCondition = 1000

// truth returns the condition that e is true, and neither false nor NULL.
func (s scope) truth(e scalar.Expr) string {
	c, ok := e.(*scalar.Call)
	if !ok || c.Func != scalar.And && c.Func != scalar.Or {
		v := s.eval(e)
		return both(v.valid, v.code)
	}
	left := s.truth(c.Args[0])
	if len(left) > longestCondition {
		// g++ takes quadratic time over one long chain, unless it cannot see through it.
		name := s.fn.names.fresh("so_far")
		s.out.line("const bool %s = qv::opaque(%s);", name, spelled(left))
		left = name
	}
	switch {
	case eager(c.Args[1]) && c.Func == scalar.And:
		return both(left, s.truth(c.Args[1]))
	case eager(c.Args[1]):
		return either(left, s.truth(c.Args[1]))
	}
	holds := s.fn.names.fresh("holds")
	s.out.line("bool %s = %s;", holds, spelled(left))
	undecided := holds
	if c.Func == scalar.Or {
		undecided = negated(holds)
	}
	rest := s.when(undecided)
	rest.out.line("%s = %s;", holds, spelled(rest.truth(c.Args[1])))
	return holds
}

// eager reports whether e is best evaluated even where its value does not matter.
func eager(e scalar.Expr) bool { return !scalar.CanFail(e) && !scalar.Uses(e, isRoutine) }

func (s scope) read(r *scalar.Ref) value {
	if r.Relation == "" {
		v, _ := s.vars.Find(r.Name)
		return v
	}
	n := s.node(r.Relation)
	attr := n.source.schema().Index(r.Name)
	if n.read == nil { // the one row of an aggregation without keys
		return n.source.reader(s, "0", always)(attr)
	}
	return n.read(attr)
}

func (s scope) literal(l *scalar.Literal) value {
	rep := l.Info().Rep()
	switch {
	case l.IsNull():
		return null(rep)
	case l.Fixed && rep == scalar.RepBool:
		return value{code: strconv.FormatBool(l.Int().Sign() != 0), rep: rep}
	case l.Fixed && l.Info().Kind.IsCounted():
		return value{code: fmt.Sprintf("%s(%s)", rep, scalar.CxxInt(l.Int())), rep: rep}
	}
	word, ok := s.unit.literals[l]
	if !ok {
		word = s.unit.addArgs(literalArgs(l)...)
		s.unit.literals[l] = word
	}
	code := fmt.Sprintf("run.arg<%s>(%d)", rep, word)
	if len(s.fn.locals.known) < maxHoisted {
		code = s.fn.locals.declare("literal", "const "+rep.String(), " = "+code)
	}
	return value{code: code, rep: rep}
}

// maxHoisted is how many locals a function has before its literals are read
// where they are used. No more would stay in registers.
const maxHoisted = 64

// literalArgs lays a literal out as its C++ type lies in little-endian memory.
func literalArgs(l *scalar.Literal) []Arg {
	switch l.Info().Rep() {
	case scalar.RepStr:
		return []Arg{{Bytes: []byte(l.Text)}, {Word: uint64(len(l.Text))}}
	case scalar.RepF32:
		return []Arg{{Word: uint64(math.Float32bits(float32(l.Float)))}}
	case scalar.RepF64:
		return []Arg{{Word: math.Float64bits(l.Float)}}
	}
	lo, hi := scalar.Words(l.Int())
	return []Arg{{Word: lo}, {Word: hi}}
}

func (s scope) call(c *scalar.Call) value {
	switch c.Func.Nulls {
	case scalar.Conjunction, scalar.Disjunction:
		return s.connective(c)
	case scalar.Choice:
		return s.choice(c)
	case scalar.FirstValid:
		return s.firstValid(c)
	case scalar.Remembered:
		return s.remembered(c)
	case scalar.NullTest:
		condition := negated(s.eval(c.Args[0]).valid)
		if condition == always {
			condition = "true"
		}
		return value{code: condition, rep: scalar.RepBool}
	}
	return s.strict(c)
}

// variable declares a value that branches assign to.
func (s scope) variable(hint string, info scalar.Info, initial value) value {
	v := value{code: s.fn.names.fresh(hint), rep: info.Rep()}
	s.out.line("%s %s = %s;", v.rep, v.code, scalar.Unwrap(initial.as(v.rep).code))
	if info.Nullable {
		v.valid = s.fn.names.fresh(hint + "_valid")
		s.out.line("bool %s = %s;", v.valid, spelled(initial.valid))
	}
	return v
}

func (s scope) assign(to, from value) {
	s.out.line("%s = %s;", to.code, scalar.Unwrap(from.as(to.rep).code))
	if to.valid != always {
		s.out.line("%s = %s;", to.valid, spelled(from.valid))
	}
}

// connective is AND or OR in three-valued logic. An operand decides the result
// if it is false for AND, or true for OR.
func (s scope) connective(c *scalar.Call) value {
	if !c.Info().Nullable {
		return value{code: "bool(" + spelled(s.truth(c)) + ")", rep: scalar.RepBool}
	}
	decides := func(v value) string {
		if c.Func == scalar.And {
			return both(v.valid, negated(v.code))
		}
		return both(v.valid, v.code)
	}
	left := s.named("left", s.eval(c.Args[0]))
	var right value
	if !eager(c.Args[1]) {
		right = s.variable("right", c.Info(), null(scalar.RepBool))
		undecided := s.when(negated(decides(left)))
		undecided.assign(right, undecided.eval(c.Args[1]))
	} else {
		right = s.named("right", s.eval(c.Args[1]))
	}
	decided := s.constant("bool", "decided", spelled(either(decides(left), decides(right))))
	result := value{code: decided, valid: either(decided, both(left.valid, right.valid)), rep: scalar.RepBool}
	if c.Func == scalar.And {
		result.code = negated(decided)
	}
	return result
}

func (s scope) choice(c *scalar.Call) value {
	condition := s.truth(c.Args[0])
	result := s.variable("choice", c.Info(), null(c.Info().Rep()))
	then := s.in(s.out.open("}", "if (%s) {", spelled(condition)))
	then.assign(result, then.eval(c.Args[1]))
	otherwise := s.in(s.out.otherwise())
	otherwise.assign(result, otherwise.eval(c.Args[2]))
	return result
}

func (s scope) remembered(c *scalar.Call) value {
	s.unit.need(`#include "fn_codes.h"`)
	code := s.eval(c.Args[0])
	all := s.fn.locals.declare("verdicts", "qv::Verdicts", fmt.Sprintf("(%s, %s)", s.keptArena(), s.eval(c.Args[1]).code))
	known := s.fn.names.fresh("known")
	s.out.line("auto& %s = %s.at(%s, %s);", known, all, code.code, spelled(code.valid))
	first := s.when(fmt.Sprintf("QV_RARELY(%s == qv::Verdicts::Unknown)", known))
	v := first.eval(c.Args[2])
	first.out.line("%s = !(%s) ? qv::Verdicts::Null : %s ? qv::Verdicts::True : qv::Verdicts::False;", known, spelled(v.valid), v.code)
	return value{fmt.Sprintf("(%s == qv::Verdicts::True)", known), fmt.Sprintf("(%s != qv::Verdicts::Null)", known), scalar.RepBool}
}

func (s scope) firstValid(c *scalar.Call) value {
	result := s.variable("first", c.Info().WithNullable(true), s.eval(c.Args[0]))
	for _, a := range c.Args[1:] {
		missing := s.when(negated(result.valid))
		missing.assign(result, missing.eval(a))
	}
	return result
}
