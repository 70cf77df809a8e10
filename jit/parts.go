package jit

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"
)

// MostParts is how many parts a unit can have.
const MostParts = 63

// leastShare is the weight of parts that take longer to compile than another compiler takes to start.
const leastShare = 2000

// shares deals parts out to at most so many compilers, heaviest first. Each share has a bit for each of its parts.
func shares(weights []int, compilers int) []uint64 {
	order, total := make([]int, len(weights)), 0
	for i, w := range weights {
		order[i], total = i, total+w
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	if len(order) > 0 {
		compilers = min(compilers, len(order), 1+(total-weights[order[0]])/leastShare)
	}
	if len(order) == 0 || compilers < 2 {
		return nil
	}
	masks, loads := make([]uint64, compilers), make([]int, compilers)
	for _, part := range order {
		lightest := slices.Index(loads, slices.Min(loads))
		masks[lightest] |= 1 << part
		loads[lightest] += weights[part]
	}
	return masks
}

// compileUnit has one job, and takes those that are free for the parts of a large unit.
func (c *Compiler) compileUnit(ctx context.Context, t *target, dir string) (string, error) {
	if err := t.unit.writeTo(dir, t.recipe.sourceName()); err != nil {
		return "", fmt.Errorf("jit: write %s source: %w", t.recipe.name, err)
	}
	jobs := 1
	for wanted := len(shares(t.unit.Parts, MostParts)); jobs < wanted && c.jobs.TryAcquire(1); jobs++ {
		defer c.jobs.Release(1)
	}
	inputs := []string{t.recipe.sourceName()}
	if masks := shares(t.unit.Parts, jobs); masks != nil {
		inputs = nil
		group, ctx := errgroup.WithContext(ctx)
		for i, mask := range masks {
			object := fmt.Sprintf("share%d.o", i)
			inputs = append(inputs, object)
			group.Go(func() error { return c.toolchain.run(ctx, t.recipe, dir, t.recipe.shareArgs(mask, object)) })
		}
		if err := group.Wait(); err != nil {
			return "", err
		}
	}
	return filepath.Join(dir, t.recipe.outputName()), c.toolchain.run(ctx, t.recipe, dir, t.recipe.args(inputs...))
}
