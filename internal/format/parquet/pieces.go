package parquet

import (
	"context"
	"fmt"
	"iter"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// pieceSize is what a row group is cut into, if it is more than twice as large.
type pieceSize struct{ rows, bytes int64 }

// Pieces yields the row groups, or parts of those that are large. It reads nothing itself.
func (f *File) Pieces(ctx context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		footer := f.footer
		for _, at := range r.Columns {
			if c := &footer.columns[at]; c.refusal != nil {
				yield(scan.Piece{}, inFile(f.in.Name(), fmt.Errorf("column %q cannot be read, though the others can be selected: %w", c.name, c.refusal)))
				return
			}
		}
		for number := range footer.groups {
			group := &footer.groups[number]
			if group.rows == 0 || r.Skip != nil && r.Skip(func(at int) scan.Summary { return footer.summary(group, &footer.columns[at]) }) {
				continue
			}
			g := &groupReader{File: f, number: number, rowGroup: group}
			perRow := g.plan(r.Columns)
			for part := 0; g.partRows(part) > 0; part++ {
				if err := ctx.Err(); err != nil {
					yield(scan.Piece{}, err)
					return
				}
				p, rows := &piece{groupReader: g, part: part}, g.partRows(part)
				bounds := func(nth int) *scan.Range[int64] { return p.bounds[nth] }
				if !yield(scan.Piece{Rows: rows, Bytes: int64(perRow * float64(rows)), Decode: p.decode, Bounds: bounds, Recycle: p.loans.recycle}, nil) {
					return
				}
			}
		}
	}
}

// groupReader reads the requested columns of a row group, in parts of equal length.
type groupReader struct {
	*File
	*rowGroup
	number  int
	step    int64 // the rows of a part
	columns []columnReader
}

// textBytes estimates what the byte arrays of a chunk decode to.
func (m *chunkMeta) textBytes() int64 { return max(m.text, m.uncompressed, 0) }

// plan chooses the parts, and returns the bytes that a row will take.
func (g *groupReader) plan(positions []int) (perRow float64) {
	g.columns = make([]columnReader, len(positions))
	for i, at := range positions {
		g.columns[i].column = &g.footer.columns[at]
		for _, l := range g.columns[i].leaves {
			meta := &g.chunks[l.index]
			bytes := float64(max(meta.values, 0)) * float64(l.size)
			if arrow.IsBaseBinary(l.typ.ID()) && !l.keepsDictionary {
				bytes += float64(meta.textBytes())
			}
			perRow += min(bytes/float64(g.rows), 1<<32)
		}
	}
	g.step = max(1, min(g.piece.rows, int64(float64(g.piece.bytes)/max(perRow, 1))))
	if g.rows <= 2*g.step {
		g.step = g.rows
	}
	parts := (g.rows + g.step - 1) / g.step
	g.step = (g.rows + parts - 1) / parts
	return perRow
}

func (g *groupReader) partRows(part int) int64 { return min(g.step, g.rows-int64(part)*g.step) }

// columnReader decodes the parts of a column in order, since pages end anywhere and most
// encodings cannot be entered midway. Whichever piece needs a part first decodes those
// before it too, and leaves them for their pieces. So none waits for another to be started.
type columnReader struct {
	*column
	mu     sync.Mutex
	chunks []*chunk
	next   int // part
	ready  map[int]decoded
	err    error // of that part and all after it
}

// decoded is one column of one part.
type decoded struct {
	arrays []arrow.Array
	bounds *scan.Range[int64]
	loans  loans
}

// take must hold the lock.
func (c *columnReader) take(ctx context.Context, g *groupReader, file scan.File, part int) (decoded, error) {
	for c.next <= part && c.err == nil {
		if err := ctx.Err(); err != nil {
			return decoded{}, err
		}
		var d decoded
		if d.arrays, c.err = c.read(g, file, int(g.partRows(c.next)), &d.loans); c.err == nil {
			if b, ok := c.chunks[0].builder.(interface{ known() *scan.Range[int64] }); ok && c.isFlat() {
				d.bounds = b.known()
			} else if coded, ok := d.arrays[0].(*array.Dictionary); ok {
				d.bounds = &scan.Range[int64]{Max: int64(coded.Dictionary().Len()) - 1}
			}
			if c.ready == nil {
				c.ready = map[int]decoded{}
			}
			c.ready[c.next] = d
			c.next++
		}
	}
	d, ok := c.ready[part]
	if delete(c.ready, part); !ok {
		return d, inFile(g.in.Name(), fmt.Errorf("column %q, row group %d: %w", c.name, g.number, c.err))
	}
	return d, nil
}

func (c *columnReader) read(g *groupReader, file scan.File, rows int, to *loans) (_ []arrow.Array, err error) {
	defer catch(&err)
	all := make([]entries, len(c.leaves))
	for i, l := range c.leaves {
		if i == len(c.chunks) {
			var opened *chunk
			opened, err = newChunk(g.footer, g.rowGroup, l)
			c.chunks = append(c.chunks, opened)
		}
		if err == nil {
			all[i], err = c.chunks[i].read(file, rows, to)
		}
		if err != nil && l.isNested {
			err = fmt.Errorf("field %q: %w", l.name, err)
		}
		if err != nil {
			return nil, err
		}
		defer recycle(all[i].reps)
		defer recycle(all[i].defs)
	}
	if c.isFlat() {
		return all[0].arrays, nil
	}
	data, err := c.root.assemble(func(l *leaf) *entries { return &all[l.index-c.leaves[0].index] }, to)
	if err != nil {
		return nil, err
	}
	return []arrow.Array{array.MakeFromData(data)}, nil
}

// piece is a part of a row group.
type piece struct {
	*groupReader
	part   int
	loans  loans
	bounds []*scan.Range[int64]
}

func (p *piece) decode(ctx context.Context, threads int) (arrow.Table, error) {
	columns := make([]decoded, len(p.columns))
	// Also a count of rows opens the file, which fails if it has changed.
	if err := p.decodeColumns(ctx, threads, columns); err != nil {
		return nil, err
	}
	fields, arrays := make([]arrow.Field, len(columns)), make([][]arrow.Array, len(columns))
	for i, d := range columns {
		fields[i] = arrow.Field{Name: p.columns[i].name, Type: d.arrays[0].DataType(), Nullable: true}
		arrays[i], p.loans, p.bounds = d.arrays, append(p.loans, d.loans...), append(p.bounds, d.bounds)
	}
	return scan.Table(fields, [][][]arrow.Array{arrays}, p.partRows(p.part)), nil
}

func (p *piece) decodeColumns(ctx context.Context, threads int, into []decoded) error {
	file, err := p.in.Open()
	if err != nil {
		return inFile(p.in.Name(), err)
	}
	defer func() { _ = file.Close() }()
	// The first round passes over the columns that another piece is busy with.
	for round := 0; round < 2 && err == nil; round++ {
		err = scan.Parallel(ctx, len(into), max(threads, 1), func(_ *struct{}, i int) (err error) {
			c := &p.columns[i]
			switch {
			case into[i].arrays != nil:
				return nil
			case round > 0:
				c.mu.Lock()
			case !c.mu.TryLock():
				return nil
			}
			defer c.mu.Unlock()
			into[i], err = c.take(ctx, p.groupReader, file, p.part)
			return err
		})
	}
	return err
}
