// Package ident recognises identifiers, and hands out distinct ones.
package ident

import (
	"maps"
	"regexp"
	"strconv"
)

var syntax = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

// Valid reports whether name is an identifier of ALIR.
func Valid(name string) bool { return syntax.MatchString(name) }

// Set is the names that have been handed out. The zero value is ready for use.
type Set struct{ uses map[string]int }

// Clone returns a set that is independent of s.
func (s *Set) Clone() Set { return Set{maps.Clone(s.uses)} }

// Fresh returns the first of base, base_2, base_3 and so on that is neither in
// the set nor reserved, and adds it.
func (s *Set) Fresh(base string, reserved func(string) bool) string {
	if s.uses == nil {
		s.uses = map[string]int{}
	}
	for {
		s.uses[base]++
		name := base
		if k := s.uses[base]; k > 1 {
			name += "_" + strconv.Itoa(k)
			if s.uses[name]++; s.uses[name] > 1 {
				continue
			}
		}
		if !reserved(name) {
			return name
		}
	}
}
