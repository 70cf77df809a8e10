package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quiver-frame/quiver/frame"
)

// config is what the flags say.
type config struct {
	suites  []string
	peers   []string // Quiver comes first
	cases   *regexp.Regexp
	scales  map[string]float64 // by suite; "" stands for the others
	explain frame.Stage

	threadCounts                  []int // of which threads is the one in use
	threads, repeats, cold, chunk int
	limit, pause                  time.Duration
	check, memory                 bool

	args  []string // for a child process
	probe string   // in such a process, the peer and the case whose memory it measures

	flights, dataDir, python, chart string
	missing                         map[string]error // why a peer could not be installed
	log                             *log.Logger
}

func parseFlags(args []string, stderr io.Writer) (*config, error) {
	cfg := &config{threads: 2, threadCounts: []int{2}, args: args, probe: os.Getenv(probeVariable), scales: map[string]float64{"": 1}, log: log.New(stderr, "", 0)}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	allSuites, allPeers := slices.Sorted(maps.Keys(suites)), slices.Sorted(maps.Keys(peers))
	chosenSuites := flags.String("suites", strings.Join(allSuites, ","), "the suites to run")
	chosenPeers := flags.String("only", strings.Join(allPeers, ","), "the peers to time")
	cases := flags.String("run", "", "run the cases whose name, such as core/q1, matches this `regexp`")
	stage := flags.String("explain", "", "print Quiver's plan, alir, im or cpp `stage`, and time nothing")
	flags.Func("scale", "`factor` on the data's size, for all suites (0.1) or for some (core=10,lsqb=0.1)", cfg.setScales)
	flags.Func("threads", "threads for each peer (default 2); with a `list` such as 2,1, all runs once for each", cfg.setThreads)
	flags.IntVar(&cfg.repeats, "repeats", 5, "timed runs of each case, of which the best counts")
	flags.IntVar(&cfg.cold, "cold", 1, "cold compilations of each case, of which the best counts; 0 if only Quiver is timed")
	flags.IntVar(&cfg.chunk, "chunk", 0, "cut Quiver's inputs into chunks of this many `rows`")
	flags.DurationVar(&cfg.limit, "limit", 30*time.Second, "time limit for one query of a peer other than Quiver")
	flags.DurationVar(&cfg.pause, "pause", 20*time.Millisecond, "rest before each run")
	flags.BoolVar(&cfg.check, "check", true, "check the answers; turn it off only to keep a profile clean")
	flags.BoolVar(&cfg.memory, "memory", false, "also measure each peer's peak memory, in a process of its own")
	flags.StringVar(&cfg.flights, "flights", "", "`folder` with flights.parquet and airports.csv (default "+fullFlights+", else the extract)")
	flags.StringVar(&cfg.dataDir, "data", "", "`folder` for generated data (default quiver-bench in the user's cache folder)")
	flags.StringVar(&cfg.python, "python", "python3", "the `interpreter` whose virtual environment gets Hyper, Polars and DataFusion")
	flags.StringVar(&cfg.chart, "chart", "", "also draw the geometric means in this SVG `file`")
	err := flags.Parse(args)
	if err != nil {
		return nil, err
	}
	if flags.NArg() > 0 {
		return nil, fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if cfg.repeats < 1 || cfg.limit <= 0 || cfg.cold < 0 || cfg.chunk < 0 || cfg.pause < 0 {
		return nil, errors.New("-repeats and -limit must be positive, and -cold, -chunk and -pause not negative")
	}
	cfg.explain = frame.Stage(*stage)
	if cfg.cases, err = regexp.Compile(*cases); err != nil {
		return nil, fmt.Errorf("-run: %w", err)
	}
	if cfg.suites, err = pick("suite", *chosenSuites, allSuites); err != nil {
		return nil, err
	}
	if cfg.peers, err = pick("peer", *chosenPeers, allPeers); err != nil {
		return nil, err
	}
	if i := slices.Index(cfg.peers, quiverName); i > 0 {
		cfg.peers = slices.Insert(slices.Delete(cfg.peers, i, i+1), 0, quiverName)
	}

	// A profiler needs the kernels' files after the run, and cold caches are deleted.
	coldGiven := false
	flags.Visit(func(f *flag.Flag) { coldGiven = coldGiven || f.Name == "cold" })
	if cfg.peers[0] != quiverName || len(cfg.peers) == 1 && !coldGiven {
		cfg.cold = 0
	}
	if cfg.dataDir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return nil, fmt.Errorf("%w; name a folder with -data", err)
		}
		cfg.dataDir = filepath.Join(base, "quiver-bench")
	}
	return cfg, nil
}

// pick splits a list of names, each of which must be known.
func pick(what, list string, known []string) ([]string, error) {
	var names []string
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(known, ", "))
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil
}

func (c *config) setThreads(list string) error {
	c.threadCounts = nil
	for item := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(item)
		if err != nil || n < 1 {
			return fmt.Errorf("%q is not a positive number", item)
		}
		c.threadCounts = append(c.threadCounts, n)
	}
	c.threads = c.threadCounts[0]
	return nil
}

func (c *config) setScales(list string) error {
	for item := range strings.SplitSeq(list, ",") {
		name, number, named := strings.Cut(item, "=")
		if !named {
			name, number = "", item
		} else if suites[name] == nil {
			return fmt.Errorf("unknown suite %q", name)
		}
		scale, err := strconv.ParseFloat(number, 64)
		if err != nil || !(scale > 0) || math.IsInf(scale, 0) {
			return fmt.Errorf("%q is not a positive number", number)
		}
		c.scales[name] = scale
	}
	return nil
}

func (c *config) scaleOf(suite string) float64 {
	if scale, ok := c.scales[suite]; ok {
		return scale
	}
	return c.scales[""]
}

// install leaves out the peers that no section needs, and those that cannot be installed.
func (c *config) install(ctx context.Context, sections []section) {
	c.missing = map[string]error{}
	c.peers = slices.DeleteFunc(c.peers, func(name string) bool {
		if !peers[name].isOutside() {
			return false
		}
		if !slices.ContainsFunc(sections, func(s section) bool { return slices.Contains(s.outside, name) }) {
			return true
		}
		if err := peers[name].install(ctx, c); err != nil {
			c.missing[name] = err
		}
		return c.missing[name] != nil
	})
}

// forSection leaves out the peers that s does not have, and cold times and memory if it times Quiver alone.
func (c *config) forSection(s section) *config {
	own := *c
	own.threads, own.memory = s.threads, c.memory && !s.inTurns
	own.peers = slices.DeleteFunc(slices.Clone(c.peers), func(name string) bool { return peers[name].isOutside() && !slices.Contains(s.outside, name) })
	if s.alone != nil {
		own.peers, own.cold, own.memory = []string{quiverName}, 0, false
	}
	return &own
}
