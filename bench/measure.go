package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"time"
)

// A timing is a peer's best time, or the limit that it passed.
type timing struct {
	best      time.Duration
	overLimit bool
	failure   error // of a peer outside the process
}

// A measurement is one row of the report. If err is set, no time counts.
type measurement struct {
	query  *query
	times  map[string]timing // by peer
	forms  []time.Duration   // Quiver's best time for each of the query's forms
	plans  int               // how many distinct plans the query and its forms have
	cold   time.Duration
	memory map[string]footprint // by peer, if it was measured
	rows   string               // the size of a large result, if it was checked
	err    error
}

var errOverLimit = errors.New("over the time limit")

// A runner measures cases, and keeps the last one's data loaded.
type runner struct {
	cfg      *config
	caches   *coldCaches // nil if cold times are not wanted
	data     *dataset
	sessions map[string]session
	formData *quiverSession // for a form with data of its own
}

func newRunner(ctx context.Context, cfg *config) (r *runner, err error) {
	r = &runner{cfg: cfg, sessions: map[string]session{}}
	if cfg.cold > 0 {
		r.caches, err = newColdCaches(ctx)
	}
	return r, err
}

func (r *runner) close() {
	r.unload()
	if r.caches != nil {
		r.caches.close()
	}
}

func (r *runner) unload() {
	for _, s := range r.sessions {
		s.close()
	}
	clear(r.sessions)
	r.formData = nil
}

// session returns a peer with the data of q loaded.
func (r *runner) session(ctx context.Context, name string, q *query) (session, error) {
	if r.data != q.data {
		r.unload()
		r.data = q.data
	}
	if s := r.sessions[name]; s != nil {
		return s, nil
	}
	files, err := q.data.files(ctx, r.cfg)
	if err != nil {
		return nil, err
	}
	s, err := peers[name].open(ctx, r.cfg, q.data, files)
	if err == nil {
		r.sessions[name] = s
	}
	return s, err
}

func (r *runner) measureSection(ctx context.Context, s section) []measurement {
	if s.inTurns {
		return r.measureInTurns(ctx, s)
	}
	var rows []measurement
	tooSlow := map[string]bool{}
	for _, q := range s.queries {
		if ctx.Err() != nil {
			break
		}
		if !s.growing {
			clear(tooSlow)
		}
		r.cfg.log.Printf("running %s", q.name)
		m := measurement{query: q, times: map[string]timing{}}
		m.err = r.measure(ctx, &m, tooSlow)
		rows = append(rows, m)
	}
	return rows
}

// measure runs the peers in turn. It skips those in tooSlow, and adds to them.
func (r *runner) measure(ctx context.Context, m *measurement, tooSlow map[string]bool) (err error) {
	q := m.query
	var want *answer
	if r.cfg.check && !q.planOnly {
		if want, err = r.expected(ctx, q); err != nil {
			return fmt.Errorf("the oracle: %w", err)
		}
		if q.large {
			m.rows = want.rows[0][0].text
		}
	}
	// Round 0 warms up: it reads tables, takes statistics and compiles.
	for round := range r.cfg.repeats + 1 {
		for _, name := range r.cfg.peers {
			if tooSlow[name] || m.times[name].failure != nil {
				continue
			}
			elapsed, err := r.runOnce(ctx, name, q, want)
			t, timed := m.times[name]
			switch {
			case errors.Is(err, errOverLimit):
				tooSlow[name] = !timed
			case err != nil && peers[name].isOutside() && ctx.Err() == nil:
				m.times[name] = timing{failure: err}
			case err != nil:
				return fmt.Errorf("%s: %w", peers[name].title, err)
			case round > 0 && (!timed || elapsed < t.best):
				m.times[name] = timing{best: elapsed}
			}
		}
		if err := r.runForms(ctx, m, round, want); err != nil {
			return err
		}
	}
	for name, slow := range tooSlow {
		if slow {
			m.times[name] = timing{best: r.cfg.limit, overLimit: true}
		}
	}
	for i := range r.cfg.cold {
		cold, err := r.caches.compileTime(ctx, r.sessions[quiverName].(*quiverSession), q)
		if err != nil {
			return err
		}
		if i == 0 || cold < m.cold {
			m.cold = cold
		}
	}
	if r.cfg.memory {
		return measureMemory(ctx, r.cfg, m)
	}
	return nil
}

// runForms runs each form of a case once. Round 0 counts their plans, and keeps no time.
func (r *runner) runForms(ctx context.Context, m *measurement, round int, want *answer) (err error) {
	for i, form := range m.query.forms {
		elapsed, err := r.runForm(ctx, form, want)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", form.name, err)
		case round == 1:
			m.forms = append(m.forms, elapsed)
		case round > 1:
			m.forms[i] = min(m.forms[i], elapsed)
		}
	}
	if round == 0 && len(m.query.forms) > 0 && r.formData == nil {
		m.plans, err = r.sessions[quiverName].(*quiverSession).countPlans(ctx, m.query)
	}
	return err
}

func (r *runner) runForm(ctx context.Context, form *query, want *answer) (time.Duration, error) {
	if form.data == r.data {
		return r.runOnce(ctx, quiverName, form, want)
	}
	if r.formData == nil {
		files, err := form.data.files(ctx, r.cfg)
		if err != nil {
			return 0, err
		}
		if r.formData, err = newQuiverSession(ctx, r.cfg, form.data, files); err != nil {
			return 0, err
		}
	}
	return r.runIn(ctx, r.formData, quiverName, form, form.known)
}

var finalLimit = regexp.MustCompile(`(?i)\sLIMIT\s+(\d+)[\s;]*$`)

// expected returns the answer to q without its LIMIT. The oracle has no time
// limit here. Where there is a closed form, its timed runs are checked against that.
func (r *runner) expected(ctx context.Context, q *query) (*answer, error) {
	if q.known != nil {
		return q.known, nil
	}
	oracle, err := r.session(ctx, oracleName, q)
	if err != nil {
		return nil, err
	}
	unlimited := *q
	if q.limit > 0 {
		if !finalLimit.MatchString(q.sql) {
			return nil, errors.New("the case has a limit, but its SQL does not end in one")
		}
		unlimited.sql = finalLimit.ReplaceAllString(q.sql, "")
	}
	out, err := oracle.run(ctx, &unlimited)
	if err != nil {
		return nil, err
	}
	return out.read(ctx)
}

// runOnce times one run, and checks it unless want is nil.
func (r *runner) runOnce(ctx context.Context, name string, q *query, want *answer) (time.Duration, error) {
	s, err := r.session(ctx, name, q)
	if err != nil {
		return 0, err
	}
	return r.runIn(ctx, s, name, q, want)
}

func (r *runner) runIn(ctx context.Context, s session, name string, q *query, want *answer) (time.Duration, error) {
	if peers[name].isOutside() {
		if err := s.prepare(ctx, q); err != nil {
			return 0, err
		}
	}
	if err := s.discard(ctx); err != nil {
		return 0, err
	}
	// No peer should share the cores with another's garbage or spinning threads.
	if r.cfg.pause > 0 {
		runtime.GC()
		time.Sleep(r.cfg.pause)
	}
	limited := ctx
	if name != quiverName {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeoutCause(ctx, r.cfg.limit, errOverLimit)
		defer cancel()
	}
	out, err := runBurst(limited, s, q)
	if err != nil && limited.Err() != nil {
		return 0, context.Cause(limited)
	}
	if err != nil || want == nil {
		return out.elapsed, err
	}
	got, err := out.read(ctx)
	if err != nil {
		return 0, err
	}
	if peers[name].isOutside() && !q.large {
		got, want = roughly(got, want)
	}
	return out.elapsed, check(q, got, want)
}

// runBurst returns the last outcome of a case's burst, with the mean time.
func runBurst(ctx context.Context, s session, q *query) (out outcome, err error) {
	var total time.Duration
	runs := max(q.burst, 1)
	for range runs {
		if out, err = s.run(ctx, q); err != nil {
			return out, err
		}
		total += out.elapsed
	}
	out.elapsed = total / time.Duration(runs)
	return out, nil
}
