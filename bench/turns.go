package main

import (
	"context"
	"runtime/debug"
)

// measureInTurns is for data that only one peer can hold at a time. Each loads it, runs
// all the cases and lets go of it. Peak memory, which loads the data for every case, is left out.
func (r *runner) measureInTurns(ctx context.Context, s section) []measurement {
	all := r.cfg
	defer func() { r.cfg = all }()
	rows := make([]measurement, len(s.queries))
	for i, q := range s.queries {
		rows[i] = measurement{query: q, times: map[string]timing{}}
		rows[i].err = r.askFiles(ctx, q)
	}
	for _, name := range all.peers {
		own := *all
		if own.peers = []string{name}; name != quiverName {
			own.cold = 0
		}
		r.cfg = &own
		for i := range rows {
			if m := &rows[i]; m.err == nil && ctx.Err() == nil {
				all.log.Printf("running %s on %s", m.query.name, peers[name].title)
				m.err = r.measure(ctx, m, map[string]bool{})
			}
		}
		r.unload()
		debug.FreeOSMemory()
	}
	return rows
}

// askFiles has the oracle answer a case and its forms straight from the files.
func (r *runner) askFiles(ctx context.Context, q *query) error {
	if !r.cfg.check {
		return nil
	}
	defer r.unload()
	for _, form := range append([]*query{q}, q.forms...) {
		if form.known != nil || form != q && form.data == q.data {
			continue
		}
		files, unloaded := *form.data, *form
		files.inPlace, unloaded.data = true, &files
		oracle, err := r.session(ctx, oracleName, &unloaded)
		if err != nil {
			return err
		}
		if err := oracle.(duckDBSession).exec(ctx, "SET preserve_insertion_order = true"); err != nil { // or a long, sorted answer comes in any order
			return err
		}
		if form.known, err = r.expected(ctx, &unloaded); err != nil {
			return err
		}
	}
	return nil
}
