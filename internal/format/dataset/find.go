package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// ErrNoFiles is a folder or a pattern without a data file. It matches [fs.ErrNotExist].
var ErrNoFiles error = noFiles{}

type noFiles struct{}

func (noFiles) Error() string { return "there is no data file" }
func (noFiles) Unwrap() error { return fs.ErrNotExist }

// finder turns a path into files.
type finder struct {
	files  *input.Files
	format Format // the one that is wanted, if any
	guess  bool   // a file without a known extension would be read by its content
}

type entry struct {
	path string
	info fs.FileInfo
}

// maxDepth ends a cycle of links in a file system that cannot tell its folders apart.
const maxDepth = 100

// find returns the files that a path stands for, in sorted order.
func (f finder) find(name string) ([]scan.Input, error) {
	var found []entry
	info, err := f.files.Stat(name)
	switch {
	case err == nil && info.IsDir():
		found, err = f.folder(entry{name, info})
	case err == nil:
		found = []entry{{name, info}}
	case name == "":
		err = errors.New("the path is empty")
	case address.MatchString(name):
		err = fmt.Errorf("%s is a URL, and only local files are read; download it, or pipe it in", name)
	case f.files.FS != nil && !fs.ValidPath(path.Clean(name)):
		err = fmt.Errorf("%w; a path in an fs.FS starts with neither / nor ../", cannotRead(name, err))
	case isPattern(name):
		found, err = f.glob(name)
	default:
		err = cannotRead(name, err)
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(found, func(a, b entry) int { return strings.Compare(a.path, b.path) })
	var inputs []scan.Input
	for _, e := range slices.CompactFunc(found, func(a, b entry) bool { return a.path == b.path }) {
		inputs = append(inputs, f.files.Input(e.path, e.info))
	}
	return inputs, nil
}

var address = regexp.MustCompile(`^[a-z][a-z0-9]+://`)

// IsHidden reports whether a file or folder is no part of a table. Writers mark their
// own with an underscore, as in _SUCCESS and _temporary, but so may a user's names start.
func IsHidden(name string) bool {
	return name[0] == '.' || name[0] == '_' && !IsData(name) && !strings.Contains(name, "=")
}

// join leaves ".." alone, which after a link is not the folder that the text suggests.
func join(dir, name string) string {
	if dir == "." {
		return name
	}
	return strings.TrimSuffix(dir, "/") + "/" + name
}

// list returns what a folder has of the wanted names. A link that leads nowhere is an
// error only if it is named like data.
func (f finder) list(dir string, wanted func(name string) bool) ([]entry, error) {
	children, err := f.files.ReadDir(dir)
	if err != nil {
		return nil, cannotRead(dir, err)
	}
	var entries []entry
	for _, child := range children {
		if !wanted(child.Name()) {
			continue
		}
		name := join(dir, child.Name())
		if info, err := f.files.Stat(name); err == nil {
			entries = append(entries, entry{name, info})
		} else if IsData(name) || !errors.Is(err, fs.ErrNotExist) {
			return nil, cannotRead(name, err)
		}
	}
	return entries, nil
}

// walk visits a folder and all that is below it and not hidden, through links too.
func (f finder) walk(e entry, above []fs.FileInfo, visit func(entry) error) error {
	if slices.ContainsFunc(above, func(info fs.FileInfo) bool { return os.SameFile(info, e.info) }) {
		return nil
	}
	if len(above) > maxDepth {
		return fmt.Errorf("%s lies more than %d folders deep", e.path, maxDepth)
	}
	if err := visit(e); err != nil || !e.info.IsDir() {
		return err
	}
	children, err := f.list(e.path, func(name string) bool { return !IsHidden(name) })
	for _, child := range children {
		if err := f.walk(child, append(above, e.info), visit); err != nil {
			return err
		}
	}
	return err
}

// refuseLogged fails for a sign of a table of which only a log says which files count.
func (f finder) refuseLogged(e entry) error {
	refuse := func(dir, kind string) error {
		return fmt.Errorf("%s is %s table, which may keep files of deleted rows; to read them all, write %s", dir, kind, join(dir, "**/*.parquet"))
	}
	if dir := path.Dir(e.path); path.Base(dir) == "metadata" && strings.HasSuffix(e.path, ".metadata.json") && f.format != JSON {
		return refuse(path.Dir(dir), "an Iceberg")
	}
	has := func(mark string) bool {
		_, err := f.files.Stat(join(e.path, mark))
		return err == nil
	}
	switch {
	case !e.info.IsDir():
	case has("_delta_log"):
		return refuse(e.path, "a Delta Lake")
	case has(".hoodie"):
		return refuse(e.path, "a Hudi")
	}
	return nil
}

// folder returns the data files below a folder: those with the extension of a format.
// If there is none of any format, it takes the .txt files, or else those with no
// extension, as Hive writes them.
func (f finder) folder(dir entry) ([]entry, error) {
	var named, foreign, plain, bare []entry
	err := f.walk(dir, nil, func(e entry) error {
		switch format := FormatOf(e.path); {
		case !e.info.Mode().IsRegular():
		case format != "" && (f.format == "" || format == f.format):
			named = append(named, e)
		case format != "":
			foreign = append(foreign, e)
		case IsData(e.path) && (f.format == "" || f.format.isText()):
			plain = append(plain, e)
		case extension(e.path) == "":
			bare = append(bare, e)
		}
		return f.refuseLogged(e)
	})
	switch foreign = slices.DeleteFunc(foreign, isMarked); {
	case err != nil:
		return nil, err
	case len(named) > 0:
		return ofOneFormat(dir.path, named)
	case len(foreign) > 0:
		return nil, fmt.Errorf("%w of the format %s in the folder %s, but there is %s", ErrNoFiles, f.format, dir.path, foreign[0].path)
	case len(plain) > 0:
		return plain, nil
	case len(bare) > 0:
		return bare, nil
	}
	return nil, fmt.Errorf("%w in the folder %s; the extensions are %s", ErrNoFiles, dir.path, extensionsOf(f.format))
}

// isMarked reports whether a file may be a writer's note, such as _manifest.json.
func isMarked(e entry) bool { return path.Base(e.path)[0] == '_' }

// ofOneFormat fails for files of several formats, but leaves out such notes.
func ofOneFormat(dir string, files []entry) ([]entry, error) {
	first := files[max(0, slices.IndexFunc(files, func(e entry) bool { return !isMarked(e) }))]
	differs := func(e entry) bool { return FormatOf(e.path) != FormatOf(first.path) }
	files = slices.DeleteFunc(files, func(e entry) bool { return differs(e) && isMarked(e) && !isMarked(first) })
	if other := slices.IndexFunc(files, differs); other >= 0 {
		return nil, fmt.Errorf("the folder %s has files of several formats, such as %s and %s; choose with a pattern, such as %s",
			dir, first.path, files[other].path, join(dir, "**/*"+extension(first.path)+"*"))
	}
	return files, nil
}
