package calendar

import (
	"fmt"
	"math"
	"math/big"
	"sync"
	"time"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const (
	// horizon is 2500-01-01. Zones follow yearly rules from 2100 at the latest,
	// so a later time has the offset that it had some 400-year cycles before.
	horizon  = 16725225600
	slotBits = 23 // a slot is 97 days, so it seldom has two transitions
)

var zoneTables sync.Map // of *scalar.Table, by name

// zoneTable returns the transitions of a zone.
func zoneTable(name string) (*scalar.Table, error) {
	if table, ok := zoneTables.Load(name); ok {
		return table.(*scalar.Table), nil
	}
	loc, err := scalar.Location(name)
	if err != nil {
		return nil, err
	}
	if _, offset := time.Unix(0, 0).In(loc).Zone(); name == "Local" || max(offset, -offset) >= daySeconds {
		return nil, fmt.Errorf("time zone %q: use a name such as Europe/Paris, or an offset such as +05:30", name)
	}
	table, _ := zoneTables.LoadOrStore(name, scalar.NewTable("", transitions(loc)))
	return table.(*scalar.Table), nil
}

// transitions lays out a zone for qv::period_at: the second at which the slots
// begin; for each slot up to the horizon, the position of the period in which it
// begins; and the periods, each a start and an offset, up to one that never starts.
func transitions(loc *time.Location) []int64 {
	var periods []int64
	for t := (time.Time{}).In(loc); t.Unix() < horizon; {
		switch _, offset := t.Zone(); {
		case periods == nil:
			periods = []int64{math.MinInt64 / 2, int64(offset)}
		case int64(offset) != periods[len(periods)-1]:
			periods = append(periods, t.Unix(), int64(offset))
		}
		_, end := t.ZoneBounds()
		if end.IsZero() {
			break
		}
		if !end.After(t) { // as on the last day of a leap year under a yearly rule
			end = t.Add(24 * time.Hour)
		}
		t = end
	}
	periods = append(periods, math.MaxInt64)

	first := min(periods[2]-1, horizon)
	words := make([]int64, 2+(horizon-first)>>slotBits)
	words[0] = first
	at := 0
	for slot := range words[1:] {
		for periods[at+2] <= first+int64(slot)<<slotBits {
			at += 2
		}
		words[1+slot] = int64(len(words) + at)
	}
	return append(words, periods...)
}

// shifted reports whether the clock of t may differ from UTC.
func shifted(t scalar.Type) bool { return t.Zone != "" && t.Zone != "UTC" }

// inZone builds a call that reads the clock of one type and gives another.
func inZone(r scalar.Request, clock, result scalar.Type, args []scalar.Expr, more ...*scalar.Table) (scalar.Expr, error) {
	if !shifted(clock) {
		return r.Call(result, args, more...), nil
	}
	table, err := zoneTable(clock.Zone)
	if err != nil {
		return nil, err
	}
	return r.Call(result, args, append([]*scalar.Table{table}, more...)...), nil
}

// keepingType is the Check of a function that moves its first argument.
func keepingType(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	t := args[0].Info().Type
	return inZone(r, t, t, args)
}

// widened returns the bounds of a, with room on either side for so many offsets
// of the clock. An offset is less than a day.
func widened(a scalar.Info, clock scalar.Type, offsets int64) (lo, hi *big.Int) {
	if !shifted(clock) {
		return a.Min, a.Max
	}
	room := big.NewInt(offsets * perDay(a.Type))
	return minus(a.Min, room), plus(a.Max, room)
}

// onOtherClock bounds a cast that adds or takes away an offset.
func onOtherClock(t scalar.Type, a scalar.Info, clock scalar.Type) (scalar.Info, scalar.Fault) {
	lo, hi := widened(a, clock, 1)
	info, fault := scalar.Bounded(t, lo, hi)
	if fault != scalar.NoFault {
		return info, scalar.BadValue
	}
	return info, fault
}

var (
	// wallClock drops a timestamp's zone, and keeps what its clock shows.
	wallClock = defineFallible(scalar.Definition{
		Name: "wall_clock", Header: coreHeader, Cheap: true, Params: []scalar.Param{timestampParam}, Template: perOfArgument,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			t := args[0].Info().Type
			return inZone(r, t, withZone(t, ""), args)
		},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			return onOtherClock(t, args[0].Info(), args[0].Info().Type)
		},
	}).exact()

	// fromWallClock is its inverse.
	fromWallClock = defineFallible(scalar.Definition{
		Name: "from_wall_clock", Header: coreHeader, Cheap: true, Typed: true, Params: []scalar.Param{timestampParam}, Template: perOfArgument,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			if t := args[0].Info().Type; t != withZone(r.To, "") {
				return nil, fmt.Errorf("%s cannot give %s from %s", r.Func.Name, r.To, t)
			}
			return inZone(r, r.To, r.To, args)
		},
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			return onOtherClock(t, args[0].Info(), t)
		},
	}).exact()

	// ConvertTimeZone (x, zone) is the same instant in another zone.
	ConvertTimeZone = composed("convert_time_zone", func(b *builder, args []scalar.Expr) scalar.Expr {
		if word(args[1]) == "" {
			return b.fail("a zone is needed; to drop one, replace it with \"\"")
		}
		return b.rescaled(args[0], b.known(withZone(args[0].Info().Type, word(args[1]))))
	}, timestampParam, wordParam)

	// ReplaceTimeZone (x, zone) is the same time on the clock of another zone, or of none.
	ReplaceTimeZone = composed("replace_time_zone", func(b *builder, args []scalar.Expr) scalar.Expr {
		t := args[0].Info().Type
		if t.Zone == word(args[1]) {
			return args[0]
		}
		return b.cast(b.cast(args[0], withZone(t, "")), withZone(t, word(args[1])))
	}, timestampParam, wordParam)
)

func withZone(t scalar.Type, zone string) scalar.Type {
	t.Zone = zone
	return t
}

// known returns t, and fails if its zone does not exist.
func (b *builder) known(t scalar.Type) scalar.Type {
	if shifted(t) && b.err == nil {
		_, b.err = zoneTable(t.Zone)
	}
	return t
}
