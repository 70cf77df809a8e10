package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"syscall"
)

func isPattern(name string) bool { return strings.ContainsAny(name, "*?[") }

// glob returns the files that match a pattern, and the data files of the folders that do.
func (f finder) glob(pattern string) ([]entry, error) {
	root := "."
	if path.IsAbs(pattern) {
		root = "/"
	}
	info, err := f.files.Stat(root)
	if err != nil {
		return nil, cannotRead(root, err)
	}
	matches := []entry{{root, info}}
	parts := strings.FieldsFunc(pattern, func(r rune) bool { return r == '/' })
	onlyFolders := strings.HasSuffix(pattern, "/")
	for len(parts) > 0 && parts[len(parts)-1] == "**" { // a folder stands for what is below it
		parts, onlyFolders = parts[:len(parts)-1], true
	}
	for _, part := range parts {
		if matches, err = f.step(matches, part); err != nil {
			return nil, err
		}
	}
	var found []entry
	for _, e := range matches {
		if e.info.IsDir() {
			inside, err := f.folder(e)
			if err != nil && !errors.Is(err, ErrNoFiles) {
				return nil, err
			}
			found = append(found, inside...)
		} else if !onlyFolders {
			found = append(found, e)
		}
	}
	switch {
	case len(found) > 0:
		return found, f.refuseStrays(pattern, found)
	case strings.Contains(pattern, "{"):
		return nil, fmt.Errorf("%w that matches %s; a pattern has *, ?, [...] and **, but no {...}", ErrNoFiles, pattern)
	}
	return nil, fmt.Errorf("%w that matches %s", ErrNoFiles, pattern)
}

// refuseStrays fails if a pattern caught files beside those of the table, since nearly
// anything would pass for CSV.
func (f finder) refuseStrays(pattern string, found []entry) error {
	first := func(is func(Format) bool) string {
		if at := slices.IndexFunc(found, func(e entry) bool { return is(FormatOf(e.path)) }); at >= 0 {
			return found[at].path
		}
		return ""
	}
	wanted := first(func(own Format) bool { return own != "" && (f.format == "" || own == f.format) })
	unknown := first(func(own Format) bool { return own == "" })
	foreign := first(func(own Format) bool { return own != "" && own != f.format })
	switch {
	case wanted == "":
	case f.guess && unknown != "":
		return fmt.Errorf("%s matches %s, but also %s, whose format is not known; narrow the pattern, or give --input-format", pattern, wanted, unknown)
	case f.format != "" && foreign != "":
		return fmt.Errorf("%s matches %s, but also %s, which is not named like %s; narrow the pattern", pattern, wanted, foreign, f.format)
	}
	return nil
}

// step returns what matches one part of a pattern in some folders.
func (f finder) step(dirs []entry, part string) (matches []entry, err error) {
	seen := map[string]bool{}
	for _, dir := range dirs {
		switch {
		case !dir.info.IsDir() || seen[dir.path]:
		case part == "**":
			err = f.walk(dir, nil, func(e entry) error {
				if e.info.IsDir() {
					matches, seen[e.path] = append(matches, e), true
				}
				return nil
			})
		default:
			var children []entry
			children, err = f.match(dir.path, part)
			matches = append(matches, children...)
		}
		if err != nil {
			return nil, err
		}
	}
	return matches, nil
}

// bracket matches an escaped character, or a class.
var bracket = regexp.MustCompile(`\\.|\[(\\.|[^\]])*\]`)

// match returns the children of a folder that fit one part of a pattern.
func (f finder) match(dir, part string) ([]entry, error) {
	if !strings.ContainsAny(part, "*?") { // a folder such as "data [old]" is what it says
		name := join(dir, part)
		info, err := f.files.Stat(name)
		switch {
		case err == nil:
			return []entry{{name, info}}, nil
		case !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR):
			return nil, cannotRead(name, err)
		case !strings.ContainsAny(part, `[\`):
			return nil, nil
		}
	}
	// Go would take the shell's [!a] to match "!" and "a".
	glob := bracket.ReplaceAllStringFunc(part, func(class string) string {
		if rest, ok := strings.CutPrefix(class, "[!"); ok {
			return "[^" + rest
		}
		return class
	})
	if _, err := path.Match(glob, ""); err != nil {
		return nil, fmt.Errorf("%s: %w", part, err)
	}
	return f.list(dir, func(name string) bool {
		fits, _ := path.Match(glob, name)
		return fits && (!IsHidden(name) || name[0] == part[0])
	})
}
