package engine

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/cxxheaders"
)

// requireCompiles has the compiler check assertions against the embedded headers.
func requireCompiles(t *testing.T, assertions string) {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, cxxheaders.Files))
	cmd := exec.Command(cmp.Or(os.Getenv("QUIVER_CXX"), "g++"), "-std=c++17", "-fopenmp", "-fsyntax-only", "-I", dir, "-xc++", "-")
	cmd.Stdin = strings.NewReader("#include \"runtime_result.h\"\n" + assertions)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
}

func TestStructsMirrorCxx(t *testing.T) {
	capital := regexp.MustCompile(`[A-Z]`)
	var b strings.Builder
	for name, mirror := range map[string]reflect.Type{
		"qv::Run":    reflect.TypeFor[nativeRun](),
		"qv::Output": reflect.TypeFor[nativeOutput](),
	} {
		fmt.Fprintf(&b, "static_assert(sizeof(%[1]s) == %d && alignof(%[1]s) == %[3]d, %[1]q);\n", name, mirror.Size(), mirror.Align())
		for i := range mirror.NumField() {
			f := mirror.Field(i)
			member := strings.ToLower(capital.ReplaceAllString(f.Name, "_$0"))
			fmt.Fprintf(&b, "static_assert(__builtin_offsetof(%[1]s, %[2]s) == %[3]d && sizeof(%[1]s::%[2]s) == %[4]d, \"%[1]s::%[2]s\");\n",
				name, member, f.Offset, f.Type.Size())
		}
	}
	requireCompiles(t, b.String())
}

func TestStatusesMirrorCxx(t *testing.T) {
	var b strings.Builder
	for name, value := range map[string]int{
		"Ok":           statusOK,
		"Cancelled":    statusCancelled,
		"OutOfMemory":  statusOutOfMemory,
		"InputChanged": statusInputChanged,
		"LayerFailed":  statusLayerFailed,
		"FirstSite":    statusFirstSite,
	} {
		fmt.Fprintf(&b, "static_assert(qv::%[1]s == %d, %[1]q);\n", name, value)
	}
	requireCompiles(t, b.String())
}
