package main

import (
	"fmt"
	"net"

	"github.com/spf13/cobra"
)

func newServeCommand() *cobra.Command {
	var addr, modelDir string
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve the web page, which finds lines in the browser",
		Long: `Serve the web page, its engine and its models, until Ctrl-C.
The server only gives out those files. Pictures never reach it.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if _, _, err := net.SplitHostPort(addr); err != nil {
				return usagef("--addr %q is not HOST:PORT", addr)
			}
			site, err := newSite(command, modelDir)
			if err != nil {
				return err
			}
			listener, err := net.Listen("tcp", addr)
			if err != nil {
				return fmt.Errorf("%w: choose another address with --addr", err)
			}
			fmt.Fprintf(command.OutOrStdout(), "Mistara is at http://%s/\n", browsable(listener.Addr().(*net.TCPAddr)))
			return site.Serve(command.Context(), listener)
		},
	}
	// The browser keeps work and a service worker by port, so the port is fixed and is not a common one.
	command.Flags().StringVar(&addr, "addr", "127.0.0.1:8417", "listen on `HOST:PORT`; port 0 picks a free one")
	command.Flags().StringVar(&modelDir, "models", "", modelsUsage)
	return command
}

// browsable returns addr in a form that a browser on this computer opens.
func browsable(addr *net.TCPAddr) string {
	if addr.IP.IsUnspecified() {
		return fmt.Sprintf("localhost:%d", addr.Port)
	}
	return addr.String()
}
