package frame

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/query"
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

// Explain shows the query at a stage. It reads the inputs, because their statistics
// shape the plan, but does not compile or run the query.
//
// A query that streams has several kernels, each under a title. They are planned
// from the first rows of each stream, on which all but the last do run.
func (f *Frame) Explain(stage Stage, opts ...Option) (string, error) {
	return explain("Explain", stage, opts, func(ctx context.Context, r *query.Runner, show func(string, *query.Kernel)) error {
		root, err := f.node()
		if err != nil {
			return err
		}
		return r.Explain(ctx, root, show)
	})
}

func explain(op string, stage Stage, opts []Option, find func(context.Context, *query.Runner, func(string, *query.Kernel)) error) (_ string, err error) {
	defer guard(op, &err)
	var titles, texts []string
	var stageErr error
	ctx, r, err := start(context.Background(), opts)
	if err == nil {
		err = find(ctx, r, func(title string, k *query.Kernel) {
			text, err := textOf(k, stage) // now, since a plan's estimates read its batch
			titles, texts, stageErr = append(titles, title), append(texts, text), cmp.Or(stageErr, err)
		})
	}
	for i, text := range texts {
		if len(texts) > 1 || titles[i] != query.Once {
			texts[i] = fmt.Sprintf("// %d. %s\n%s\n", i+1, titles[i], strings.TrimRight(text, "\n"))
		}
	}
	err = cmp.Or(err, stageErr)
	if err != nil {
		return "", failure(op, err)
	}
	return strings.Join(texts, "\n"), nil
}

func textOf(k *query.Kernel, stage Stage) (string, error) {
	switch stage {
	case StagePlan:
		if k.Plan == nil {
			return "", errors.New("a program that is written as ALIR has no plan")
		}
		return k.Plan.String(), nil
	case StageALIR:
		return k.Program.String(), nil
	case StageCPP:
		return k.Code.Source, nil
	case StageIM:
		var parts []string
		for _, l := range k.Code.Loops {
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
