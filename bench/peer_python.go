package main

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/quiver-frame/quiver/frame"
)

var (
	//go:embed python/peer.py
	pythonPeer string
	//go:embed python/requirements.txt
	pythonRequirements string
)

const hyperName, polarsName, dataFusionName = "hyper", "polars", "datafusion"

func init() {
	addPythonPeer(hyperName, "Hyper", "tableauhyperapi")
	addPythonPeer(polarsName, "Polars", "polars")
	addPythonPeer(dataFusionName, "DataFusion", "datafusion")
}

func addPythonPeer(name, title, distribution string) {
	peers[name] = peer{
		title:   title,
		version: func(context.Context) string { return strings.TrimPrefix(pinned(distribution), distribution+"==") },
		install: func(ctx context.Context, cfg *config) error { return installInPython(ctx, cfg, distribution) },
		open: func(ctx context.Context, cfg *config, data *dataset, files tableFiles) (session, error) {
			s := &pythonSession{cfg: cfg, engine: name, load: pythonRequest{Tables: files, Categories: data.categories, Unread: data.unread}}
			return s, s.start(ctx)
		},
	}
}

func pinned(distribution string) string {
	for line := range strings.FieldsSeq(pythonRequirements) {
		if strings.HasPrefix(line, distribution+"==") {
			return line
		}
	}
	return distribution
}

// environment is the virtual environment of the pinned versions.
func environment(cfg *config) string {
	key := sha256.Sum256([]byte(pythonRequirements))
	return filepath.Join(cfg.dataDir, fmt.Sprintf("python-%x", key[:6]))
}

func interpreter(cfg *config) string { return filepath.Join(environment(cfg), "bin", "python") }

func installInPython(ctx context.Context, cfg *config, distribution string) error {
	done := filepath.Join(environment(cfg), distribution+".installed")
	if _, err := os.Stat(done); err == nil {
		return nil
	}
	cfg.log.Printf("installing %s in %s", pinned(distribution), environment(cfg))
	for _, command := range [][]string{
		{cfg.python, "-m", "venv", environment(cfg)},
		{interpreter(cfg), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", pinned(distribution), pinned("pyarrow")},
	} {
		if out, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w: %s", command[2], err, lastLine(string(out)))
		}
	}
	return os.WriteFile(done, nil, 0o644)
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// pythonRequest loads tables, runs a query or saves its result.
type pythonRequest struct {
	Tables     tableFiles `json:"tables,omitempty"`
	Categories []string   `json:"categories,omitempty"`
	Unread     []string   `json:"unread,omitempty"`
	SQL        string     `json:"sql,omitempty"`
	Save       string     `json:"save,omitempty"`
}

// pythonSession is a process that runs python/peer.py. One that passes the time limit is
// ended, and the next query starts another.
type pythonSession struct {
	cfg    *config
	engine string
	load   pythonRequest

	process   *exec.Cmd
	folder    string
	requests  io.Writer
	replies   *json.Decoder
	complaint strings.Builder
}

func (s *pythonSession) start(ctx context.Context) (err error) {
	if s.folder, err = os.MkdirTemp("", "quiver-peer-"); err != nil {
		return err
	}
	p := exec.Command(interpreter(s.cfg), "-c", pythonPeer, s.engine, fmt.Sprint(s.cfg.threads), s.folder)
	p.Dir, p.Stderr, p.SysProcAttr = s.folder, &s.complaint, &syscall.SysProcAttr{Setpgid: true} // Hyper has a server
	out, outErr := p.StdoutPipe()
	in, inErr := p.StdinPipe()
	if err := errors.Join(outErr, inErr, p.Start()); err != nil {
		return err
	}
	s.process, s.requests, s.replies = p, in, json.NewDecoder(out)
	if _, err = s.ask(ctx, s.load); err != nil {
		s.close()
	}
	return err
}

func (s *pythonSession) ask(ctx context.Context, r pythonRequest) (time.Duration, error) {
	group := -s.process.Process.Pid
	defer context.AfterFunc(ctx, func() { _ = syscall.Kill(group, syscall.SIGKILL) })()
	var reply struct {
		Seconds float64
		Error   string
	}
	if err := errors.Join(json.NewEncoder(s.requests).Encode(r), s.replies.Decode(&reply)); err != nil {
		s.close()
		return 0, fmt.Errorf("its process ended: %s", lastLine(s.complaint.String()))
	}
	if reply.Error != "" {
		return 0, errors.New(reply.Error)
	}
	return time.Duration(reply.Seconds * float64(time.Second)), nil
}

func (s *pythonSession) close() {
	if s.process != nil {
		_ = syscall.Kill(-s.process.Process.Pid, syscall.SIGKILL)
		_ = s.process.Wait()
		s.process = nil
	}
	_ = os.RemoveAll(s.folder)
}

// discard is left to the peer, as the first step of a run.
func (*pythonSession) discard(context.Context) error { return nil }

// prepare starts the process again if it was ended.
func (s *pythonSession) prepare(ctx context.Context, _ *query) error {
	if s.process != nil {
		return nil
	}
	return s.start(ctx)
}

func (s *pythonSession) run(ctx context.Context, q *query) (outcome, error) {
	elapsed, err := s.ask(ctx, pythonRequest{SQL: q.sql})
	return outcome{elapsed, func(ctx context.Context) (*answer, error) {
		path := filepath.Join(s.folder, "result.arrow")
		defer func() { _ = os.Remove(path) }()
		if _, err := s.ask(ctx, pythonRequest{Save: path}); err != nil {
			return nil, err
		}
		table, err := frame.ScanIPC(path).CollectContext(ctx)
		if err != nil {
			return nil, err
		}
		return answerOf(q, table.Record())
	}}, err
}
