package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

// probeVariable makes a process measure one query's memory. It holds "PEER CASE".
const probeVariable = "QUIVER_BENCH_PROBE"

// A footprint is resident memory in bytes, without the pages of code and other files.
type footprint struct {
	Query   int64 // how far one query raised it, with its result held
	Process int64 // its peak during that query
}

// measureMemory runs a case once for each peer in a new process. Both engines keep
// freed memory for later queries, so only a process's first query shows what it needs.
func measureMemory(ctx context.Context, cfg *config, m *measurement) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	m.memory = map[string]footprint{}
	for _, name := range cfg.peers {
		if m.times[name].overLimit || peers[name].isOutside() {
			continue
		}
		var complaint strings.Builder
		child := exec.CommandContext(ctx, self, slices.Concat(cfg.args, []string{"-threads", strconv.Itoa(cfg.threads)})...)
		child.Env, child.Stderr = append(os.Environ(), probeVariable+"="+name+" "+m.query.name), &complaint
		var f footprint
		text, err := child.Output()
		if err == nil {
			err = json.Unmarshal(text, &f)
		}
		if err != nil {
			return fmt.Errorf("%s's memory: %w: %s", peers[name].title, err, strings.TrimSpace(complaint.String()))
		}
		m.memory[name] = f
	}
	return nil
}

// probeMemory is the child's side of [measureMemory]. The parent's runs have left
// the data and the kernel on disk.
func probeMemory(ctx context.Context, cfg *config, out io.Writer) error {
	peerName, caseName, _ := strings.Cut(cfg.probe, " ")
	suiteName, _, _ := strings.Cut(caseName, "/")
	if peers[peerName].open == nil || suites[suiteName] == nil {
		return fmt.Errorf("%s is %q, which is not a peer and a case", probeVariable, cfg.probe)
	}
	cfg.suites, cfg.cases = []string{suiteName}, regexp.MustCompile("^"+regexp.QuoteMeta(caseName)+"$")
	sections, err := chosenSections(ctx, cfg)
	if err != nil {
		return err
	}
	q := sections[0].queries[0]
	q.large = true // so that every peer holds the result in its own form
	r := &runner{cfg: cfg, sessions: map[string]session{}}
	defer r.close()
	s, err := r.session(ctx, peerName, q)
	if err != nil {
		return err
	}
	if err := s.prepare(ctx, q); err != nil {
		return err
	}
	f, err := footprintOf(func() (any, error) { return s.run(ctx, q) })
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(f)
}

// footprintOf measures work, whose result stays alive until then.
func footprintOf(work func() (any, error)) (footprint, error) {
	runtime.GC() // a sync.Pool is emptied by the second collection
	debug.FreeOSMemory()
	const resetPeak = "5"
	if err := os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0); err != nil {
		return footprint{}, fmt.Errorf("resetting the peak of resident memory: %w", err)
	}
	before, err := peakResident()
	if err != nil {
		return footprint{}, err
	}
	result, err := work()
	if err != nil {
		return footprint{}, err
	}
	after, err := peakResident()
	runtime.KeepAlive(result)
	return footprint{Query: max(after-before, 0), Process: max(after, before)}, err
}

// peakResident leaves out the pages of files. They are mostly code, which the two
// engines bring in as they first run it, and which only grows.
func peakResident() (int64, error) {
	peak, err := procBytes("/proc/self/status", "VmHWM")
	if err != nil {
		return 0, err
	}
	files, err := procBytes("/proc/self/status", "RssFile")
	return peak - files, err
}
