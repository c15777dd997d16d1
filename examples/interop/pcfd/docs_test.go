package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheManualsCurlCommands(t *testing.T) {
	if err := exec.Command("curl", "--json", "{}", "--version").Run(); err != nil {
		t.Skip("there is no curl with --json")
	}
	page, err := os.ReadFile("../../../docs/embedding.md")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```(?:sh|text)\n(.*?)\n```").FindAllStringSubmatch(string(page), 3)
	policy := regexp.MustCompile(`-policy (\S+)`).FindStringSubmatch(blocks[0][1])[1]
	pcf, smf := start(t, "-policy", "../"+policy), listen(t, nil)

	shell := exec.Command("sh", "-ec", strings.NewReplacer("http://127.0.0.1:7777", pcf, "http://127.0.0.1:7778", smf.URL).Replace(blocks[1][1]))
	shell.Env = append(os.Environ(), "no_proxy=*")
	out, err := shell.CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Contains(t, string(out), blocks[2][1])
	assert.Contains(t, smf.next(t).body, blocks[2][1])
}
