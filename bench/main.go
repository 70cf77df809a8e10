// Bench times Quiver beside other engines, checks every answer against
// DuckDB's, and prints Markdown tables. See README.md for the method.
//
//	go run . -suites core,lsqb -run 'q[13]$'
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
)

func main() {
	cfg, err := parseFlags(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err = run(ctx, cfg, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// run prints each table as soon as it is measured. A case that fails does not
// stop the others, but fails the run.
func run(ctx context.Context, cfg *config, out io.Writer) error {
	if cfg.probe != "" {
		return probeMemory(ctx, cfg, out)
	}
	sections, err := chosenSections(ctx, cfg)
	if err != nil {
		return err
	}
	if cfg.explain != "" {
		return explain(ctx, cfg, sections, out)
	}
	if cfg.install(ctx, sections); len(cfg.peers) == 0 {
		return errors.New("none of the peers can run these cases")
	}
	r, err := newRunner(ctx, cfg)
	if err != nil {
		return err
	}
	defer r.close()
	if _, err := io.WriteString(out, r.preamble(ctx)); err != nil {
		return err
	}
	var failures []error
	var bars []bar
	for _, s := range onThreads(sections, cfg.threadCounts) {
		if s.threads != r.cfg.threads {
			r.unload()
		}
		if r.cfg = cfg.forSection(s); len(r.cfg.peers) == 0 {
			continue
		}
		rows := r.measureSection(ctx, s)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, row := range rows {
			if row.err != nil {
				failures = append(failures, fmt.Errorf("%s: %w", row.query.name, row.err))
			}
		}
		if _, err := io.WriteString(out, r.table(s, rows)); err != nil {
			return err
		}
		if s.threads == cfg.threadCounts[0] {
			bars = append(bars, r.bars(s, rows)...)
		}
	}
	if cfg.chart != "" {
		failures = append(failures, os.WriteFile(cfg.chart, []byte(chart(bars, cfg.threadCounts[0])), 0o644))
	}
	return errors.Join(failures...)
}

// onThreads repeats the sections for each number of threads.
func onThreads(sections []section, counts []int) (all []section) {
	for i, threads := range counts {
		for _, s := range sections {
			if s.threads = threads; i > 0 {
				s.title += fmt.Sprintf(" (threads: %d)", threads)
			}
			all = append(all, s)
		}
	}
	return all
}

// chosenSections returns the cases that the flags select, with their full names.
func chosenSections(ctx context.Context, cfg *config) ([]section, error) {
	var chosen []section
	for _, name := range cfg.suites {
		sections, err := suites[name](ctx, cfg, cfg.scaleOf(name))
		if err != nil {
			return nil, fmt.Errorf("suite %s: %w", name, err)
		}
		for _, s := range sections {
			for _, q := range s.queries {
				q.name = name + "/" + q.name
			}
			s.queries = slices.DeleteFunc(s.queries, func(q *query) bool { return !cfg.cases.MatchString(q.name) })
			if len(s.queries) > 0 && (s.alone == nil || cfg.peers[0] == quiverName) {
				chosen = append(chosen, s)
			}
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no case matches %q", cfg.cases)
	}
	return chosen, nil
}

func explain(ctx context.Context, cfg *config, sections []section, out io.Writer) error {
	var loaded *dataset
	var quiver *quiverSession
	for _, s := range sections {
		for _, q := range s.queries {
			if q.data != loaded {
				files, err := q.data.files(ctx, cfg)
				if err != nil {
					return err
				}
				if quiver, err = newQuiverSession(ctx, cfg, q.data, files); err != nil {
					return err
				}
				loaded = q.data
			}
			text, err := quiver.explain(ctx, q, cfg.explain)
			if err != nil {
				return fmt.Errorf("%s: %w", q.name, err)
			}
			if _, err := fmt.Fprintf(out, "## %s\n\n```\n%s\n```\n\n", q.name, text); err != nil {
				return err
			}
		}
	}
	return nil
}
