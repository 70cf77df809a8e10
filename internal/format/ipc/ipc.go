// Package ipc reads Arrow's IPC formats: the file, which is Feather version 2, and the stream.
package ipc

import (
	"context"
	"errors"
	"fmt"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// File is an Arrow file or stream.
type File struct{ scan.Source }

// Open reads the schema of an Arrow file or stream, which it tells apart by content.
func Open(_ context.Context, in scan.Input) (*File, error) {
	return nil, fmt.Errorf("%s: reading Arrow IPC: %w", in.Name(), errors.ErrUnsupported)
}
