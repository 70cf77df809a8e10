package engine

import "unsafe"

// nativeRun is qv::Run, in cxxheaders/base.h.
type nativeRun struct {
	status                              int64
	args                                *uint64
	threads                             int64
	memoryLimit, memoryUsed, memoryPeak int64
	poolLimit                           int64
	result                              uintptr
	resultRows                          int64
	outputs                             *nativeOutput
	outputCount                         int64
	index                               unsafe.Pointer
	heap                                uintptr
	culpritSize                         int64
	culprit                             [64]byte
}

// taskRows is qv::task_rows. The runtime writes a result of no more rows on one thread.
const taskRows = 16 << 10

// The values of qv::Status.
const (
	statusOK = iota
	statusCancelled
	statusOutOfMemory
	statusInputChanged
	statusLayerFailed
	statusFirstSite
)

// nativeOutput is qv::Output, in cxxheaders/runtime_output.h.
type nativeOutput struct {
	field                   int64
	from                    uintptr
	stride, isText          int64
	width                   int64
	values, bytes, validity unsafe.Pointer
	textBytes, nulls        int64
}
