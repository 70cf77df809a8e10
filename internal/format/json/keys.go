package json

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// keys numbers the keys of the objects in one place of a file. Such objects mostly have
// the same keys in the same order, so it expects after each key what followed it last time.
type keys struct {
	numbers map[string]int
	names   []string
	recent  *[256]uint8 // the low bytes of numbers, by a hash that is cheaper than the map's
	leads   []lead      // [0] opens an object, and [n+1] follows the value of key n
}

// lead is the text from the end of one value to the start of the next, such as `, "a": `.
// Its first words are kept apart, since comparing them needs no call.
type lead struct {
	words, masks [3]uint64
	rest         []byte
	size, key    int
}

// leadMasks keep the first bytes of three words, by their number.
var leadMasks = func() (masks [25][3]uint64) {
	for size := range masks {
		for b := range size {
			masks[size][b/8] |= 0xff << (b % 8 * 8)
		}
	}
	return masks
}()

// What [keys.next] returns in place of a key's number.
const (
	noKey      = -1 // before the first key, and after the last
	unknownKey = -2
)

func (k *keys) add(key string) int {
	if k.numbers == nil {
		k.numbers = map[string]int{}
	}
	n := len(k.numbers)
	k.numbers[key], k.names = n, append(k.names, key)
	return n
}

func (k *keys) find(key []byte) (int, bool) {
	if k.recent == nil || len(key) == 0 {
		n, ok := k.numbers[string(key)]
		if ok && k.recent == nil {
			k.recent = new([256]uint8)
		}
		return n, ok
	}
	slot := &k.recent[uint8(len(key))*37+key[0]*11+key[len(key)/2]*5+key[len(key)-1]]
	if k.names[*slot] == string(key) {
		return int(*slot), true
	}
	n, ok := k.numbers[string(key)]
	*slot = uint8(n)
	return n, ok
}

// next moves from the opening brace, or from the end of the value of key previous, to
// the next value, and returns the number of its key. For an unknownKey, p.unknown is its text.
func (k *keys) next(p *parser, i, previous int) (int, int) {
	if uint(previous+1) < uint(len(k.leads)) {
		l, text := &k.leads[previous+1], p.text[i:i+24]
		differ := (binary.LittleEndian.Uint64(text)^l.words[0])&l.masks[0] |
			(binary.LittleEndian.Uint64(text[8:])^l.words[1])&l.masks[1] |
			(binary.LittleEndian.Uint64(text[16:])^l.words[2])&l.masks[2]
		if differ == 0 && l.size > 0 && (l.size <= 24 || l.size <= p.end-i && string(p.text[i+24:i+l.size]) == string(l.rest)) {
			return l.key, p.space(i + l.size)
		}
	}
	return k.lookUp(p, i, previous)
}

func (k *keys) lookUp(p *parser, from, previous int) (int, int) {
	i, ok := p.item(from, previous == noKey, '}')
	if !ok {
		return noKey, i
	}
	key, i := p.key(i)
	if p.fault != nil {
		return noKey, i
	}
	n, ok := k.find(key)
	if !ok {
		p.unknown = key
		return unknownKey, i
	}
	if previous != unknownKey {
		if missing := previous + 2 - len(k.leads); missing > 0 {
			k.leads = append(k.leads, make([]lead, missing)...)
		}
		l := &k.leads[previous+1]
		l.size, l.key, l.rest = i-from, n, p.text[min(from+24, i):i]
		for w := range l.words {
			l.words[w] = binary.LittleEndian.Uint64(p.text[from+8*w:])
		}
		l.masks = leadMasks[min(l.size, 24)]
	}
	return n, i
}

// member is a key of an object and the position of its value.
type member struct {
	key   []byte
	value int
}

// members lists an object that has been checked, in the memory of an earlier list.
// A repeated key keeps its first place and takes its last value.
func (p *parser) members(earlier []member, i int) ([]member, int) {
	const few = 24 // are searched one by one
	members := earlier[:0]
	var places map[string]int
	i, ok := p.item(i, true, '}')
	for ok {
		key, value := p.key(i)
		if len(key) > 0 && &key[0] != &p.text[i+1] {
			key = bytes.Clone(key) // it had escapes
		}
		place := len(members)
		if place > few {
			if places == nil {
				places = make(map[string]int, 2*few)
			}
			for n := len(places); n < place; n++ {
				places[spelling.View(members[n].key)] = n
			}
			if n, repeated := places[spelling.View(key)]; repeated {
				place = n
			}
		} else if n := slices.IndexFunc(members, func(m member) bool { return sameKey(m.key, key) }); n >= 0 {
			place = n
		}
		if place == len(members) {
			members = append(members, member{key: key})
		}
		members[place].value = value
		i, ok = p.item(p.skip(value), false, '}')
	}
	return members, i
}

// sameKey looks first at the last bytes, where numbered keys differ.
func sameKey(a, b []byte) bool {
	return len(a) == len(b) && (len(a) == 0 || a[len(a)-1] == b[len(a)-1] && bytes.Equal(a, b))
}
