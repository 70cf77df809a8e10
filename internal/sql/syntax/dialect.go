package syntax

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// PostgreSQL's grammar refuses some common spellings of DuckDB's, and misreads
// others: a + b // c would be (a + b) // c, and INTERVAL '3' DAYS three seconds
// named days. So the parser gets a text of the same length that has the right
// shape, and the tree then gets back what the user meant:
//
//	written              parsed               in the tree
//	a == b               a =  b
//	a // b, a ** b       a /  b, a ^  b       the operators // and ^
//	try_cast(x AS t)     cast    (x AS t)     try_cast(cast(x AS t))
//	interval 3 days      f(       3 )         to_days(3)

// standIn returns the text for the parser, and the name that belongs at each
// location where that has another.
func (s *Statement) standIn() (string, map[int32]string) {
	var text []byte
	var meant map[int32]string
	replace := func(start, end int, with string) {
		if text == nil {
			text, meant = []byte(s.Text), map[int32]string{}
		}
		copy(text[start:end], with+strings.Repeat(" ", end-start))
	}
	for i, t := range s.tokens {
		switch {
		case t.kind == operator && t.end-t.start > 1:
			written := strings.TrimRight(s.Text[t.start:t.end], "+-")
			if with, ok := operatorStandIns[written]; ok {
				if replace(t.start, t.start+len(written), with); written == "//" {
					meant[int32(t.start)] = written
				}
			}
		case t.kind != word:
		case s.is(i, "try_cast") && s.is(i+1, "(") && !s.isLabel(i):
			replace(t.start, t.end, "cast")
			meant[int32(t.start)] = "try_cast"
		case s.is(i, "interval") && !s.isLabel(i):
			if at, unit := s.intervalUnit(i); unit != "" {
				replace(t.start, t.end, "f(")
				replace(s.tokens[at].start, s.tokens[at].end, ")")
				meant[int32(t.start)] = "to_" + unit
			}
		}
	}
	if text == nil {
		return s.Text, nil
	}
	return string(text), meant
}

var operatorStandIns = map[string]string{"==": "=", "//": "/", "**": "^"}

// intervalUnits has the singular and the plural of each.
var intervalUnits = [][2]string{
	{"millennium", "millennia"}, {"century", "centuries"}, {"decade", "decades"}, {"year", "years"}, {"quarter", "quarters"},
	{"month", "months"}, {"week", "weeks"}, {"day", "days"}, {"hour", "hours"}, {"minute", "minutes"}, {"second", "seconds"},
	{"millisecond", "milliseconds"}, {"microsecond", "microseconds"},
}

// intervalUnit finds the unit in INTERVAL amount unit, unless PostgreSQL reads that form itself.
func (s *Statement) intervalUnit(keyword int) (at int, plural string) {
	if keyword+1 == len(s.tokens) {
		return 0, ""
	}
	amount := s.tokens[keyword+1]
	if amount.kind != constant && !s.is(keyword+1, "(") {
		return 0, ""
	}
	at = amount.mate + 1
	for _, unit := range intervalUnits {
		if s.is(at, unit[0]) && s.Text[amount.start] == '\'' && slices.Contains(intervalWords, unit[0]) {
			break
		}
		if s.is(at, unit[0]) || s.is(at, unit[1]) {
			return at, unit[1]
		}
	}
	return 0, ""
}

// restore puts the names that standIn took out into the tree below m.
func restore(m protoreflect.Message, meant map[int32]string) {
	m.Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch {
		case field.Message() == nil:
		case field.IsList():
			for i := range v.List().Len() {
				restore(v.List().Get(i).Message(), meant)
			}
		default:
			restore(v.Message(), meant)
		}
		return true
	})
	n, ok := m.Interface().(*pg.Node)
	if !ok || meant[ownLocation(n)] == "" {
		return
	}
	name := []*pg.Node{pg.MakeStrNode(meant[ownLocation(n)])}
	switch x := n.Node.(type) {
	case *pg.Node_AExpr:
		x.AExpr.Name = name
	case *pg.Node_FuncCall:
		x.FuncCall.Funcname = name
	case *pg.Node_TypeCast:
		n.Node = pg.MakeFuncCallNode(name, []*pg.Node{{Node: x}}, x.TypeCast.Location).Node
	}
}
