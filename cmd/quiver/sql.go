package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/internal/format/write"
)

type sqlCommand struct {
	script scriptFlags
	output outputFlags
	limits limitFlags
	repeat int
}

func newSQL() *cobra.Command {
	var c sqlCommand
	cmd := &cobra.Command{
		Use:   "sql [flags] [SQL]",
		Short: "Run SQL and write its results",
		Long: `Run SQL and write its results.

The SQL is the argument, the file of --file, or else standard input. Statements end
with a semicolon and run in order, up to the first that fails.`,
		Example: `  quiver sql -t flights=flights.parquet "SELECT origin, count(*) FROM flights GROUP BY origin"
  quiver sql -t 'logs=logs/2024-*.csv' -p 500 'SELECT * FROM logs WHERE status >= $1'
  quiver sql -d data -f report.sql -o report.csv
  quiver sql -t logs=logs.csv.gz -o logs.parquet --compression zstd "SELECT * FROM logs"
  quiver sql -d data --repeat 5 --threads 2 < queries.sql > /dev/null`,
		RunE: c.run,
	}
	cmd.Flags().SortFlags = false
	c.script.register(cmd)
	c.output.register(cmd)
	c.limits.register(cmd)
	cmd.Flags().IntVar(&c.repeat, "repeat", 0, "run each statement `N` times on loaded tables, and write its times to standard error")
	complete(cmd, "repeat", cobra.NoFileCompletions)
	return cmd
}

func (c *sqlCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.limits.apply(cmd); err != nil {
		return err
	}
	if c.repeat < 1 && cmd.Flags().Changed("repeat") {
		return fmt.Errorf("--repeat %d is not at least 1", c.repeat)
	}
	out, err := c.output.resolve(cmd)
	if err != nil {
		return err
	}
	c.script.keep = c.repeat > 0
	script, err := c.script.load(args)
	if err != nil {
		return err
	}
	if n := len(script.pieces); n > 1 && out.single {
		return fmt.Errorf("a file of %s holds one result, and there are %d statements", out.options.Format, n)
	}
	return out.during(func(ctx context.Context) error {
		return script.each(func(s statement) error { return c.write(ctx, s, out) })
	})
}

func (c *sqlCommand) write(ctx context.Context, s statement, out *output) error {
	if c.repeat > 0 {
		result, err := repeat(ctx, s, c.repeat, &c.limits)
		if err != nil {
			return err
		}
		return out.print(ctx, result, c.limits.threads)
	}
	_, err := inTime(ctx, &c.limits, func(ctx context.Context) (struct{}, error) {
		query := s.query()
		records := func(ctx context.Context) write.Records { return query.Batches(ctx, c.limits.options()...) }
		return struct{}{}, out.stream(ctx, write.Result{Records: records, Schema: query.Schema}, c.limits.threads)
	})
	return err
}
