package json

import "hash/crc32"

// part is some whole rows of a file, as [Open] saw them.
type part struct {
	size, rows int
	items      int    // of lists and maps, and the fields that may turn out to be those of maps
	checksum   uint32 // text that still has it needs no second check
	repeats    bool   // an object has a key twice
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// surveyor checks the syntax of a part and finds its shape.
type surveyor struct {
	parser
	part
	root   shape
	offset int64
	opts   *Options
	made   int // fields that may not have been pruned
}

func survey(b block, opts *Options) *surveyor {
	s := &surveyor{parser: b.parser(), offset: b.offset, opts: opts}
	s.size, s.checksum = s.end, crc32.Checksum(s.text[:s.end], castagnoli)
	s.parser.rows(b.offset == 0, func(i int) int {
		if s.part.rows++; s.text[i] != '{' {
			return i + len("null")
		}
		return s.object(&s.root, i, 0)
	})
	s.checkEncoding()
	return s
}

// value reads a value that lies in so many lists and objects, the row among them.
func (s *surveyor) value(to *shape, i, depth int) (end int) {
	var kind kinds
	switch b := s.text[i]; {
	case b == '"':
		var text []byte
		if text, end = s.content(i); to.kinds&kindText == 0 {
			kind = stringKind(text)
		}
	case b != '{' && b != '[':
		var point int
		if kind, point, end = s.bare(i); point > 0 && s.fault == nil && to.kinds&kindText == 0 {
			kind = number(&to.digits, s.text[i:end], point-i, kind)
		}
	default:
		end = s.nested(to, i, depth)
	}
	if kind&^to.kinds != 0 {
		to.note(kind)
	}
	to.size += int64(end - i)
	return end
}

func (s *surveyor) nested(to *shape, i, depth int) int {
	switch {
	case depth > maxTypeDepth:
		to.note(kindOpaque)
	case s.text[i] == '[':
		to.note(kindList)
	default:
		to.note(kindObject)
	}
	switch {
	case to.kinds&kindOpaque != 0:
		return s.check(i, depth)
	case to.kinds&kindList != 0:
		return s.sequence(to, i, depth, true, ']')
	case to.kinds&kindMap != 0:
		return s.sequence(to, i, depth, true, '}')
	}
	return s.object(to, i, depth)
}

// sequence reads the rest of a list or a map.
func (s *surveyor) sequence(to *shape, i, depth int, first bool, closing byte) int {
	i, ok := s.item(i, first, closing)
	for ok {
		if s.items++; closing == '}' {
			_, i = s.key(i)
		}
		i, ok = s.item(s.value(to.items(), i, depth+1), false, closing)
	}
	return i
}

func (s *surveyor) object(to *shape, start, depth int) int {
	made := s.made
	n, i := to.keys.next(&s.parser, start, noKey)
	for n != noKey {
		if n == unknownKey {
			if n = len(to.fields); depth == 0 && n == maxColumns {
				return s.fail(i, "%w", errColumns)
			}
			f := to.addField(string(s.unknown), s.offset+int64(i))
			if s.made++; depth == 0 && (s.opts.AllText || s.opts.Types[f.key] != nil) {
				f.note(kindOpaque)
			}
		}
		f := to.fields[n]
		if f.object == start+1 {
			s.repeats = true
		}
		f.object, i = start+1, s.value(f, i, depth+1)
		if depth > 0 {
			if s.made-made > maxStructFields {
				to.prune()
				s.made = made
			}
			if s.items++; len(to.fields) > maxStructKeys || to.kinds&kindMap != 0 {
				to.note(kindMap)
				return s.sequence(to, i, depth, false, '}')
			}
		}
		n, i = to.keys.next(&s.parser, i, n)
	}
	return i
}
