package frame

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// loadScans reads each source once, and takes the statistics of its columns.
func loadScans(ctx context.Context, scans []*plan.Scan, threads int) (map[*plan.Scan]*column.Table, error) {
	var sources []*source
	wanted := map[*source][]int{}
	for _, scan := range scans {
		s := scan.Source.(*source)
		if !slices.Contains(sources, s) {
			sources = append(sources, s)
		}
		for _, position := range scan.Columns {
			if !slices.Contains(wanted[s], position) {
				wanted[s] = append(wanted[s], position)
			}
		}
	}
	loaded := map[*source]*column.Table{}
	for _, s := range sources {
		table, err := s.load(ctx, wanted[s], threads)
		if err == nil {
			err = measure(ctx, table, threads, func(i int) string { return s.names[wanted[s][i]] })
		}
		if err != nil {
			return nil, failure(s.op, err)
		}
		loaded[s] = table
	}
	tables := map[*plan.Scan]*column.Table{}
	for _, scan := range scans {
		s := scan.Source.(*source)
		positions := make([]int, len(scan.Columns))
		for i, position := range scan.Columns {
			positions[i] = slices.Index(wanted[s], position)
		}
		tables[scan] = loaded[s].Select(positions)
	}
	return tables, nil
}

func measure(ctx context.Context, table *column.Table, threads int, name func(int) string) error {
	var group errgroup.Group
	group.SetLimit(threads)
	for i, c := range table.Columns {
		if c.Measured() {
			continue
		}
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := c.Stats(); err != nil {
				return fmt.Errorf("column %q: %w", name(i), err)
			}
			return nil
		})
	}
	return group.Wait()
}
