package cxxheaders

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var baseFlags = []string{
	"-std=c++17", "-fopenmp", "-fwrapv", "-fno-strict-aliasing", "-Wall", "-Wextra", "-Werror", "-pipe", "-I.", "-Itestdata",
}

// compile runs the compiler with source on its standard input.
func compile(source string, args ...string) error {
	compiler := os.Getenv("QUIVER_CXX")
	if compiler == "" {
		compiler = "g++"
	}
	cmd := exec.Command(compiler, slices.Concat(baseFlags, args)...)
	cmd.Stdin = strings.NewReader(source)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

func command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	// The tests count their own memory, and may have more threads than cores.
	cmd.Env = append(os.Environ(), "ASAN_OPTIONS=detect_leaks=0", "OMP_WAIT_POLICY=passive")
	return cmd
}

// sanitizers returns their flags, if a program that has them links and starts.
func sanitizers(t *testing.T) []string {
	flags := []string{"-fsanitize=address,undefined", "-fno-sanitize-recover=all"}
	probe := filepath.Join(t.TempDir(), "probe")
	err := compile("int main() {}", append(flags, "-xc++", "-", "-o", probe)...)
	if err == nil {
		err = command(probe).Run()
	}
	if err != nil {
		t.Logf("running without sanitizers: %v", err)
		return nil
	}
	return flags
}

// buildTests links the runtime and all of testdata into one program. It makes
// only two translation units, since each parses the standard library again.
func buildTests(t *testing.T, flags []string) string {
	files, err := filepath.Glob("testdata/*.cc")
	require.NoError(t, err)
	units := []string{RuntimeSource, ""}
	for _, file := range files {
		unit := 1
		if slices.Contains([]string{"result_test.cc", "memory_test.cc", "groups_test.cc", "value_test.cc"}, filepath.Base(file)) {
			unit = 0
		}
		units[unit] += fmt.Sprintf("#include %q\n", file)
	}
	// The test cache sees only the files that this process opens.
	inputs, err := filepath.Glob("testdata/*")
	require.NoError(t, err)
	for _, file := range inputs {
		_, err := os.Stat(file)
		require.NoError(t, err)
	}

	dir := t.TempDir()
	objects := make([]string, len(units))
	var compilers sync.WaitGroup
	for i, source := range units {
		objects[i] = filepath.Join(dir, fmt.Sprintf("unit%d.o", i))
		compilers.Go(func() {
			assert.NoError(t, compile(source, slices.Concat(flags, []string{"-c", "-xc++", "-", "-o", objects[i]})...))
		})
	}
	compilers.Wait()
	if t.Failed() {
		t.FailNow()
	}
	program := filepath.Join(dir, "tests")
	require.NoError(t, compile("", slices.Concat(flags, objects, []string{"-o", program})...))
	return program
}

// TestRuntime runs the portable routines under the sanitizers, and then those for the host's processor.
func TestRuntime(t *testing.T) {
	t.Run("portable", func(t *testing.T) { runTests(t, append(sanitizers(t), "-O1")) })
	t.Run("native", func(t *testing.T) { runTests(t, []string{"-march=native", "-O1"}) })
}

func runTests(t *testing.T, flags []string) {
	program := buildTests(t, flags)
	names, err := command(program).Output()
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for name := range strings.FieldsSeq(string(names)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			out, err := command(program, name).CombinedOutput()
			require.NoError(t, err, "%s", out)
		})
	}
}

func headerNames(t *testing.T) []string {
	names, err := fs.Glob(Files, "*.h")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	return names
}

func TestEachHeaderCompilesAlone(t *testing.T) {
	for _, name := range headerNames(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			require.NoError(t, compile(fmt.Sprintf("#include %q\n", name), "-fsyntax-only", "-xc++", "-"))
		})
	}
}

func TestKernelHeadersIncludeOnlyEachOther(t *testing.T) {
	include := regexp.MustCompile(`(?m)^\s*#\s*include\s*(\S+)`)
	names := slices.DeleteFunc(headerNames(t), func(name string) bool { return strings.HasPrefix(name, "runtime_") })
	for _, name := range names {
		text, err := Files.ReadFile(name)
		require.NoError(t, err)
		for _, match := range include.FindAllStringSubmatch(string(text), -1) {
			assert.Contains(t, names, strings.Trim(match[1], `"`), "included by %s", name)
		}
	}
}
