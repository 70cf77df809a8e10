package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/internal/catalog"
)

// tableFlags name the tables of a command.
type tableFlags struct{ tables, dirs []string }

func (f *tableFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.tables, "table", "t", nil, "a table, as `NAME=PATH`: a .parquet, .csv or .tsv file, a folder or a glob (repeatable)")
	cmd.Flags().StringArrayVarP(&f.dirs, "dir", "d", nil, "make a table of each data file in `DIR`, named by its stem (repeatable)")
	complete(cmd, "table", completeTable)
	complete(cmd, "dir", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
}

func (f *tableFlags) catalog() (*catalog.Catalog, error) {
	var names, paths []string
	for _, table := range f.tables {
		name, path, _ := strings.Cut(table, "=")
		switch {
		case name == "" || path == "":
			return nil, fmt.Errorf("--table %q: write NAME=PATH", table)
		case slices.Contains(names, name):
			return nil, fmt.Errorf("--table: %q is given twice; a glob makes one table of several files", name)
		}
		names, paths = append(names, name), append(paths, path)
	}
	var c catalog.Catalog
	for i, name := range names {
		if err := c.Add(name, paths[i]); err != nil {
			return nil, failed(fmt.Errorf("table %q: %w", name, err))
		}
	}
	for _, dir := range f.dirs {
		if err := c.AddDir(dir); err != nil {
			return nil, failed(err)
		}
	}
	return &c, nil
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
		} else if slices.Contains(catalog.Extensions(), strings.ToLower(filepath.Ext(offer))) {
			offers = append(offers, offer)
		}
	}
	return offers, directive
}
