package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
)

// choice is the value of a flag that takes one of a few words.
type choice struct {
	value string
	words []string
}

func (c *choice) String() string { return c.value }

func (c *choice) Type() string { return strings.Join(c.words, "|") }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("use one of %s", strings.Join(c.words, ", "))
	}
	c.value = word
	return nil
}

func (c *choice) register(cmd *cobra.Command, name, usage string, words ...string) {
	c.words = words
	cmd.Flags().Var(c, name, usage)
	complete(cmd, name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// size is the value of a flag that takes a number of bytes. It is 0 until it is set.
type size int64

func (s *size) String() string { return fmt.Sprint(int64(*s)) }

func (s *size) Type() string { return "SIZE" }

func (s *size) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	// The library drops commas, and would read "1,5GB" as 15 GB.
	if err != nil || int64(bytes) < 1 || strings.Contains(text, ",") {
		return errors.New("use a positive size, such as 500MB or 2GiB")
	}
	*s = size(bytes)
	return nil
}

func complete(cmd *cobra.Command, flag string, f cobra.CompletionFunc) {
	_ = cmd.RegisterFlagCompletionFunc(flag, f) // fails only for a flag that does not exist
}

// filesEndingIn completes the names of files with the given extensions.
func filesEndingIn(extensions ...string) cobra.CompletionFunc {
	var bare []string
	for _, e := range extensions {
		bare = append(bare, strings.TrimPrefix(e, "."))
	}
	return cobra.FixedCompletions(bare, cobra.ShellCompDirectiveFilterFileExt)
}
