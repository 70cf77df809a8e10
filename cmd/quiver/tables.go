package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/internal/catalog"
	"github.com/quiver-frame/quiver/internal/format/dataset"
)

// tableFlags name the tables of a command.
type tableFlags struct {
	tables, dirs []string
	reading      readFlags
}

func (f *tableFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.tables, "table", "t", nil, "a table, as `NAME=PATH`: a Parquet, CSV, JSON or Arrow file, a folder, a glob, or - for standard input (repeatable)")
	cmd.Flags().StringArrayVarP(&f.dirs, "dir", "d", nil, "make a table of each data file and folder in `DIR`, named by its stem (repeatable)")
	complete(cmd, "table", completeTable)
	complete(cmd, "dir", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	f.reading.register(cmd)
}

// catalog finds the tables. stdinTaken says that the query comes from standard input.
func (f *tableFlags) catalog(stdinTaken bool) (*catalog.Catalog, error) {
	if err := f.reading.check(); err != nil {
		return nil, err
	}
	var names, paths []string
	for _, table := range f.tables {
		name, path, _ := strings.Cut(table, "=")
		if path == "/dev/stdin" || path == "/dev/fd/0" {
			path = catalog.Stdin
		}
		switch {
		case name == "" || path == "":
			return nil, fmt.Errorf("--table %q: write NAME=PATH", table)
		case slices.Contains(names, name):
			return nil, fmt.Errorf("--table: %q is given twice; a glob makes one table of several files", name)
		case path == catalog.Stdin && stdinTaken:
			return nil, fmt.Errorf("--table %s takes standard input, so the query must be an argument or a file", table)
		case path == catalog.Stdin && slices.Contains(paths, path):
			return nil, errors.New("--table: only one table can be standard input")
		}
		names, paths = append(names, name), append(paths, path)
	}
	var c catalog.Catalog
	for i, name := range names {
		c.Add(name, paths[i])
	}
	for _, dir := range f.dirs {
		if err := c.AddDir(dir); err != nil {
			return nil, failed(err)
		}
	}
	if err := c.Configure(f.reading.settings); err != nil {
		return nil, err
	}
	err := c.Check()
	if _, ok := errors.AsType[catalog.Misfit](err); ok {
		return nil, err
	}
	return &c, failed(err)
}

// completeTable offers the folders and data files that can follow NAME=.
func completeTable(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	directive := cobra.ShellCompDirectiveNoFileComp
	name, path, ok := strings.Cut(typed, "=")
	if !ok {
		return nil, directive
	}
	dir, start := filepath.Split(path)
	entries, _ := os.ReadDir(dir + ".") // a folder that cannot be read offers nothing
	var offers []string
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), start) || start == "" && e.Name()[0] == '.' {
			continue
		}
		offer := name + "=" + dir + e.Name()
		if info, err := os.Stat(dir + e.Name()); err == nil && info.IsDir() {
			offers, directive = append(offers, offer+"/"), directive|cobra.ShellCompDirectiveNoSpace
		} else if dataset.IsData(offer) {
			offers = append(offers, offer)
		}
	}
	return offers, directive
}
