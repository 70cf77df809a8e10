package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/frame"
)

type explainCommand struct {
	script scriptFlags
	stage  choice
}

func newExplain() *cobra.Command {
	c := explainCommand{stage: choice{value: string(frame.StagePlan)}}
	cmd := &cobra.Command{
		Use:   "explain [flags] [SQL]",
		Short: "Show what SQL is compiled to",
		Long: `Show what SQL is compiled to: a plan, loops in ALIR, their iteration machines, or C++.

It reads the tables, whose statistics shape the plan, but neither compiles nor runs the query.`,
		Example: `  quiver explain -d data "SELECT state, count(*) FROM flights JOIN airports ON origin = iata GROUP BY state"
  quiver explain -d data --stage cpp -f report.sql`,
		RunE: c.run,
	}
	cmd.Flags().SortFlags = false
	c.script.register(cmd)
	c.stage.register(cmd, "stage", "the stage to show", string(frame.StagePlan), string(frame.StageALIR), string(frame.StageIM), string(frame.StageCPP))
	return cmd
}

func (c *explainCommand) run(_ *cobra.Command, args []string) error {
	script, err := c.script.load(args)
	if err != nil {
		return err
	}
	return failed(interruptible(func(ctx context.Context) error {
		return script.each(func(s statement) error {
			text, err := explain(ctx, s.query(), frame.Stage(c.stage.value), &limitFlags{})
			if err != nil {
				return err
			}
			if s.number > 1 {
				text = "\n" + text
			}
			return printText(text)
		})
	}))
}

// explainer is a frame or a program.
type explainer interface {
	Explain(frame.Stage, ...frame.Option) (string, error)
}

func explain(ctx context.Context, query explainer, stage frame.Stage, limits *limitFlags) (string, error) {
	return inTime(ctx, limits, func(context.Context) (string, error) { return query.Explain(stage, limits.options()...) })
}
