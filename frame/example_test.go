package frame_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/storage"
)

type Trip struct {
	Origin string `quiver:"origin"`
	Delay  int    `quiver:"delay"`
}

type Airport struct {
	Code  string `quiver:"code"`
	State string `quiver:"state"`
}

var (
	exampleTrips    = frame.FromStructs([]Trip{{"SFO", 40}, {"LAX", 20}, {"ORD", 5}, {"ORD", 95}, {"YVR", 30}})
	exampleAirports = frame.FromStructs([]Airport{{"SFO", "CA"}, {"LAX", "CA"}, {"ORD", "IL"}})
)

func Example() {
	late, err := exampleTrips.
		Join(exampleAirports, frame.Match("origin", "code")).
		Filter(frame.Col("delay").Gt(15)).
		GroupBy("state").
		Agg(frame.Count().As("flights"), frame.Col("delay").Mean().As("mean_delay")).
		Sort(frame.Col("flights").Desc()).
		Collect()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(late)
	// Output:
	// shape: (2, 3)
	// ┌───────┬─────────┬────────────┐
	// │ state ┆ flights ┆ mean_delay │
	// │ ---   ┆     --- ┆        --- │
	// │ str   ┆     i64 ┆        f64 │
	// ╞═══════╪═════════╪════════════╡
	// │ CA    ┆       2 ┆       30.0 │
	// │ IL    ┆       1 ┆       95.0 │
	// └───────┴─────────┴────────────┘
}

func ExampleColumn() {
	t, err := exampleTrips.LeftJoin(exampleAirports, frame.Match("origin", "code")).Sort("delay").Limit(3).Collect()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.Column[int64](t, "delay"))
	fmt.Println(frame.Column[string](t, "state"))
	states, _ := frame.Column[*string](t, "state")
	fmt.Println(*states[0], *states[1], states[2])
	// Output:
	// [5 20 30] <nil>
	// [] quiver: Column: column "state" is NULL in row 2; read it as *string, or use FillNull
	// IL CA <nil>
}

func ExampleError() {
	_, err := exampleTrips.Filter(frame.Col("dealy").Gt(15)).Limit(3).Collect()
	fmt.Println(err)
	fmt.Println(errors.Is(err, frame.ErrUnknownColumn))
	// Output:
	// quiver: Filter: unknown column "dealy"; nearest: "delay", "origin"
	// true
}

func ExampleWhere() {
	type Band struct {
		From, To int
		Label    string
	}
	bands := frame.FromStructs([]Band{{0, 15, "on time"}, {15, 60, "late"}})
	delay := frame.Left("delay")
	t, err := exampleTrips.
		LeftJoin(bands, frame.Where(delay.Ge(frame.Right("From")).And(delay.Lt(frame.Right("To"))))).
		Sort("delay").
		Select(frame.Col("Label").FillNull("very late")).
		Collect()
	if err != nil {
		log.Fatal(err)
	}
	labels, _ := frame.Column[string](t, "Label")
	fmt.Printf("%q\n", labels)
	// Output: ["on time" "late" "late" "late" "very late"]
}

func ExampleFrame_Explain() {
	text, err := exampleTrips.AntiJoin(exampleAirports, frame.Match("origin", "code")).Explain(frame.StagePlan)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// Output origin, delay
	//   Join anti on origin = code  ~1 row
	//     Scan Trip(origin, delay)  ~5 rows
	//     Scan Airport(code)  ~3 rows
}

func ExampleFrame_Indexed() {
	airports := exampleAirports.Indexed(frame.By(storage.BTree(), "code"))
	text, err := exampleTrips.SemiJoin(airports, frame.Match("origin", "code")).Explain(frame.StagePlan)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// Output origin, delay
	//   Join semi on origin = code, in place by btree(code)  ~4 rows
	//     Scan Trip(origin, delay)  ~5 rows
	//     Scan Airport(code) stored as btree(code) key(code)  ~3 rows
}

func ExampleALIR() {
	t, err := frame.ALIR(`
input Trips as sorted(origin)
input Airports as hash(code)
output(origin)

for origin ∈ Trips.origin − Airports.code
  (origin)
`, map[string]*frame.Frame{"Trips": exampleTrips, "Airports": exampleAirports}).Collect()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.Column[string](t, "origin"))
	// Output: [YVR] <nil>
}
