package scan

import "strconv"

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
