// Package bridge lets package sql and the command make frames and look into them, without
// package frame exporting the means.
package bridge

import (
	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// Frames is what package frame offers, for its types of frame and of operand.
type Frames[Frame, Operand any] struct {
	// New returns a frame whose plan is built on first use from those of some inputs, and
	// whose errors name op.
	New      func(op string, inputs []*Frame, build func(planOf func(*Frame) (plan.Node, error)) (plan.Node, error)) *Frame
	Constant func(value Operand, role string) (*scalar.Literal, error)
	// Keep is Scan, but reads each column for the first query that needs it, and keeps
	// it with its statistics.
	Keep func(op, name string, open func(start int64) (scan.Source, error)) *Frame
	// Scan returns a frame that reads its files anew for each query.
	Scan func(op, name string, open func(start int64) (scan.Source, error)) *Frame
	// Rules returns those by which the files of a table pair their columns.
	Rules func() dataset.Rules
}

// offered holds the one Frames, whose types this package cannot name.
var offered any

// Offer is called by package frame as it is initialised.
func Offer[Frame, Operand any](f Frames[Frame, Operand]) { offered = f }

// Get returns what was offered.
func Get[Frame, Operand any]() Frames[Frame, Operand] { return offered.(Frames[Frame, Operand]) }
