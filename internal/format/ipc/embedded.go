package ipc

import (
	"bytes"
	"encoding/binary"

	"github.com/apache/arrow/go/v15/arrow"
)

// EmbeddedSchema decodes a schema message that stands alone, as in the footer of a Parquet file.
func EmbeddedSchema(message []byte) (_ *arrow.Schema, err error) {
	defer guard(&err)()
	message = bytes.TrimPrefix(message, []byte(continuation))
	if len(message) < 4 || int64(binary.LittleEndian.Uint32(message)) > int64(len(message)-4) {
		return nil, errMetadata
	}
	root := rootTable(message[4:])
	if root.integer(1, 1, 0) != schemaMessage {
		return nil, corrupt("the message is not a schema")
	}
	s, err := readSchema(root.table(2))
	if err != nil {
		return nil, err
	}
	return s.arrow, nil
}
