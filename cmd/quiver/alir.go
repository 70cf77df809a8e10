package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/frame"
)

type alirCommand struct {
	tables tableFlags
	output outputFlags
	limits limitFlags
	stage  choice
}

func newALIR() *cobra.Command {
	var c alirCommand
	cmd := &cobra.Command{
		Use:   "alir [flags] FILE",
		Short: "Run a program that is written in ALIR, the loop language",
		Long: `Run a program that is written in ALIR, the loop language. FILE is - for standard input.

Each input of the program is the table of exactly that name.`,
		Example: `  quiver alir -t A=a.csv -t B=b.parquet join.alir
  quiver alir -d data --stage im join.alir`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("give one FILE with the program, not %d", len(args))
			}
			return nil
		},
		RunE: c.run,
	}
	cmd.Flags().SortFlags = false
	c.tables.register(cmd)
	c.output.register(cmd)
	c.limits.register(cmd)
	c.stage.register(cmd, "stage", "show the program at a stage, and do not run it", string(frame.StageALIR), string(frame.StageIM), string(frame.StageCPP))
	return cmd
}

func (c *alirCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.limits.apply(cmd); err != nil {
		return err
	}
	if c.stage.value != "" && (c.output.path != "" || c.output.format.value != "") {
		return errors.New("--stage shows no result, so it goes with neither --format nor --output")
	}
	out, err := c.output.resolve(cmd)
	if err != nil {
		return err
	}
	program, err := c.load(args[0])
	if err != nil {
		return err
	}
	return out.during(func(ctx context.Context) error {
		if c.stage.value != "" {
			text, err := explain(ctx, program, frame.Stage(c.stage.value), &c.limits)
			if err != nil {
				return err
			}
			return printText(text)
		}
		result, err := inTime(ctx, &c.limits, func(ctx context.Context) (*frame.Table, error) {
			return program.CollectContext(ctx, c.limits.options()...)
		})
		if err != nil {
			return err
		}
		return out.print(ctx, result, c.limits.threads)
	})
}

// alirToken matches a string, a comment, or a name with any dot before it.
var alirToken = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|#.*|\.?[\pL\pN_]+`)

// load gives the program only the tables and columns that it names, since
// frame.ALIR reads the whole of an input.
func (c *alirCommand) load(path string) (*frame.Program, error) {
	tables, err := c.tables.catalog(path == "-")
	if err != nil {
		return nil, err
	}
	text, err := readSource(path)
	if err != nil {
		return nil, err
	}
	named := map[string]bool{}
	for _, token := range alirToken.FindAllString(text, -1) {
		named[token] = true
	}
	inputs := tables.Frames(true, func(column string) bool { return named[column] || named["."+column] })
	maps.DeleteFunc(inputs, func(name string, _ *frame.Frame) bool { return !named[name] })
	return frame.ALIR(text, inputs), nil
}
