package parquet

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/klauspost/compress/snappy"
	"github.com/stretchr/testify/require"
)

// checkSnappy compares with the library, and watches the bytes on both sides of the output.
func checkSnappy(t *testing.T, src []byte) {
	size, err := snappy.DecodedLen(src)
	if err != nil || size > 1<<20 {
		return
	}
	const margin = 64
	room := make([]byte, size+2*margin)
	err = decodeSnappy(room[margin:margin+size:margin+size], src)
	require.Equal(t, make([]byte, 2*margin), append(room[:margin:margin], room[margin+size:]...))
	want, wantErr := snappy.DecodeStrict(nil, src)
	if wantErr == nil {
		require.NoError(t, err)
		require.Equal(t, string(want), string(room[margin:margin+size]))
	} else if size <= 3*len(src) { // otherwise the library decodes it, with extensions of its own
		require.Error(t, err)
	}
}

func snappySample(r *rand.Rand) []byte {
	var data []byte
	for range r.IntN(400) {
		switch r.IntN(12) {
		case 0:
			for range r.IntN(300) {
				data = append(data, byte(r.Uint32()))
			}
		case 1:
			from := r.IntN(len(data) + 1)
			data = append(data, data[from:min(from+r.IntN(80), len(data))]...)
		default:
			data = binary.LittleEndian.AppendUint64(data, r.Uint64N(1<<(1+r.IntN(40))))
		}
	}
	return snappy.Encode(nil, data)
}

func TestSnappyAgreesWithTheLibrary(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		src := snappySample(r)
		for range 8 {
			checkSnappy(t, src)
			src[r.IntN(len(src))] = byte(r.Uint32())
		}
		checkSnappy(t, src[:r.IntN(len(src))])
	}
}

func FuzzSnappy(f *testing.F) {
	f.Add(snappySample(rand.New(rand.NewPCG(1, 2))))
	f.Fuzz(checkSnappy)
}
