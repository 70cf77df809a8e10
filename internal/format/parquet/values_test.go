package parquet

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// inSteps fills a slice by reads of random lengths.
func inSteps[T plain](t *testing.T, random *rand.Rand, n int, read func([]T) error) []T {
	all := make([]T, n)
	for rest := all; len(rest) > 0; {
		step := min(len(rest), random.IntN(1<<random.IntN(9)+1))
		require.NoError(t, read(rest[:step]))
		rest = rest[step:]
	}
	return all
}

func TestRunsOfEveryWidth(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for width := range 33 {
		var want []int32
		for len(want) < 1000 {
			want = append(want, slices.Repeat([]int32{int32(random.Uint64() & (1<<width - 1))}, 1+random.IntN(20)/19*40)...)
		}
		src, err := (&rle.Encoding{BitWidth: width}).EncodeInt32(nil, want)
		require.NoError(t, err)
		r := newRuns(src, uint(width))
		require.Equal(t, want, inSteps(t, random, len(want), r.read), width)
		assert.ErrorIs(t, r.read(make([]int32, 8)), errShortPage)
	}
}

func TestDeltasOfEveryWidth(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for width := range 65 {
		want := make([]int64, 1+random.IntN(400))
		for i := range want {
			want[i] = int64(random.Uint64() >> (64 - width))
		}
		src, err := pq.DeltaBinaryPacked.EncodeInt64(nil, want)
		require.NoError(t, err)
		d, err := newDeltas(src)
		require.NoError(t, err)
		require.Equal(t, want, inSteps(t, random, len(want), d.read), width)
		assert.ErrorIs(t, d.read(make([]int64, 1)), errShortPage)
	}
}

func TestDeltasWiderThanTheirType(t *testing.T) {
	src, err := pq.DeltaBinaryPacked.EncodeInt64(nil, []int64{math.MinInt32, math.MaxInt32, math.MinInt32})
	require.NoError(t, err)
	decode := func(src []byte) (values, error) {
		d, err := newDecoder(&leaf{physical: format.Int32, width: 4}, format.DeltaBinaryPacked, src)
		require.NoError(t, err)
		return d.next(3, new(scratch))
	}
	got, err := decode(src)
	require.NoError(t, err)
	assert.Equal(t, []int32{math.MinInt32, math.MaxInt32, math.MinInt32}, cast[int32](got.data))

	// Two deltas of 33 bits follow a header of 9 bytes and a block header of 9.
	_, err = decode(src[:22])
	assert.ErrorIs(t, err, errShortPage)
}

func TestBadIndexAnywhere(t *testing.T) {
	for _, bad := range []int32{5, math.MaxInt32, -1, math.MinInt32} {
		for at := range 21 {
			indices := slices.Repeat([]int32{4}, 21)
			require.NoError(t, checkIndices(indices, 5))
			indices[at] = bad
			assert.Error(t, checkIndices(indices, 5))
			assert.Equal(t, at, gather(make([]int64, 21), make([]int64, 5), indices))
		}
	}
}

func TestHadoopLZ4(t *testing.T) {
	want := bytes.Repeat([]byte("quiver "), 40)
	block, err := pq.Lz4Raw.Encode(nil, want)
	require.NoError(t, err)
	framed := slices.Concat(binary.BigEndian.AppendUint64(nil, uint64(len(want))<<32|uint64(len(block))), block)
	for _, c := range []struct{ src, want []byte }{{block, want}, {framed, want}, {slices.Repeat(framed, 2), slices.Repeat(want, 2)}} {
		got := make([]byte, len(c.want))
		require.NoError(t, decodeHadoopLZ4(got, c.src))
		assert.Equal(t, c.want, got)
		assert.Error(t, decodeHadoopLZ4(make([]byte, len(got)+1), c.src))
	}
}

// FuzzValues reaches the encodings without a valid footer and page header in the way.
func FuzzValues(f *testing.F) {
	packed, err := pq.DeltaByteArray.EncodeByteArray(nil, []byte("abcabd"), []uint32{0, 3, 6})
	require.NoError(f, err)
	for encoding := range uint8(10) {
		for physical := range uint8(8) {
			f.Add(encoding, physical, uint8(2), packed)
		}
	}
	f.Fuzz(func(t *testing.T, encoding, physical, n uint8, src []byte) {
		l := &leaf{physical: format.Type(physical % 8), width: []int{0, 4, 8, 12, 4, 8, 0, 3}[physical%8]}
		d, err := newDecoder(l, format.Encoding(encoding), src)
		for step := 0; err == nil && step < 3; step++ {
			var v values
			if v, err = d.next(int(n)+1, new(scratch)); err == nil {
				require.Equal(t, int(n)+1, v.count)
				require.Len(t, v.data, v.offset(v.count))
			}
		}
	})
}
