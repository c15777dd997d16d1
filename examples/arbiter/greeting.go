package main

import (
	"fmt"
	"maps"
	"net"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// greet says where the service is. It shows tokens only if it made them.
func (s *service) greet(addr net.Addr) {
	secrets := s.secrets.Load()
	url := "http://" + addr.String()
	if secrets.serverTLS != nil {
		url = "https://" + addr.String()
	}
	text := fmt.Sprintf("Listening on %s with the configuration %s\n", url, s.network.Fingerprint)
	if len(s.endpoints) == 0 && s.data == "" {
		text += "Grants last until it stops. Add -data DIR to keep them.\n"
	}
	if s.tokensFile == "" {
		text += "\nTokens for this run:\n"
		for _, server := range slices.Sorted(maps.Keys(secrets.tokens)) {
			text += fmt.Sprintf("  server %-10s %s\n", fault.Name(string(server)), secrets.tokens[server][0])
		}
		if s.operatorTokenFile == "" {
			text += fmt.Sprintf("  %-17s %s\n", "operator", secrets.operatorToken)
		}
	}
	if s.tokensFile == "" && s.configFile == "" {
		text += fmt.Sprintf(`
Ask for priority in the demonstration network, and follow the events:
  curl -X PUT %[1]s/v1/requests/fire -H 'Authorization: Bearer %[2]s' -d '{"priority": 12, "cells": ["harbour"], "lease": "30s"}'
  curl -N %[1]s/v1/events -H 'Authorization: Bearer %[2]s'
`, url, secrets.tokens["ptt"][0])
	}
	fmt.Fprintf(s.stdout, "%s", text)
}
