package scan

import (
	"fmt"
	"strconv"
)

// UniqueNames fills in missing column names and tells repeated ones apart.
// A missing name becomes "column" and its position from 0; a repeat of "a"
// becomes "a_1", then "a_2". A name that the file spells out is never given
// to another column.
func UniqueNames(names []string) []string {
	unique := make([]string, len(names))
	taken := make(map[string]bool, len(names))
	for i, name := range names {
		if name != "" && !taken[name] {
			unique[i], taken[name] = name, true
		}
	}
	repeats := map[string]int{}
	for i, base := range names {
		if unique[i] != "" {
			continue
		}
		if base == "" {
			base = "column" + strconv.Itoa(i)
		}
		name := base
		for taken[name] {
			repeats[base]++
			name = base + "_" + strconv.Itoa(repeats[base])
		}
		unique[i], taken[name] = name, true
	}
	return unique
}

// Select returns the position in names of each wanted column.
func Select(names, wanted []string) ([]int, error) {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	positions := make([]int, len(wanted))
	chosen := make([]bool, len(names))
	for i, name := range wanted {
		at, ok := index[name]
		if !ok {
			return nil, fmt.Errorf("there is no column %q", name)
		}
		if chosen[at] {
			return nil, fmt.Errorf("column %q is asked for twice", name)
		}
		positions[i], chosen[at] = at, true
	}
	return positions, nil
}
