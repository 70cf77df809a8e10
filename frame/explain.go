package frame

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/alir"
)

// Stage is a form that a query takes on its way to the machine.
type Stage string

// The stages, in order. Their text is for people, and may change between releases.
const (
	StagePlan Stage = "plan" // relational algebra, after rewrites
	StageALIR Stage = "alir" // loops, and the structures that the query builds
	StageIM   Stage = "im"   // the iteration machine of each loop
	StageCPP  Stage = "cpp"  // the kernel's source
)

// Explain shows the query at a stage. It reads the inputs, because their
// statistics shape the plan, but does not compile or run the query.
func (f *Frame) Explain(stage Stage, opts ...Option) (string, error) {
	return explain("Explain", f.compile, stage, opts)
}

func explain(op string, compile compiler, stage Stage, opts []Option) (text string, err error) {
	defer guard(op, &err)
	c, err := compile.with(context.Background(), opts)
	if err == nil {
		text, err = c.explain(stage)
	}
	return text, failure(op, err)
}

func (c *compilation) explain(stage Stage) (string, error) {
	switch stage {
	case StagePlan:
		if c.query == nil {
			return "", errors.New("a program that is written as ALIR has no plan")
		}
		return c.query.String(), nil
	case StageALIR:
		return c.program.String(), nil
	case StageCPP:
		return c.kernel.Source, nil
	case StageIM:
		var parts []string
		for _, l := range c.kernel.Loops {
			part := fmt.Sprintf("%s\nwritten as %s\n", alir.Head(l.For)[0], l.Form)
			if l.Machine != nil {
				part += l.Machine.String()
			}
			parts = append(parts, part)
		}
		return strings.Join(parts, "\n"), nil
	}
	return "", fmt.Errorf("there is no stage %q; use %s, %s, %s or %s", stage, StagePlan, StageALIR, StageIM, StageCPP)
}
