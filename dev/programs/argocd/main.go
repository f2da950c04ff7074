// The two parts of Argo CD that sync and judge health. Its other nine commands would only lengthen the build.
package main

import (
	"os"

	controller "github.com/argoproj/argo-cd/v3/cmd/argocd-application-controller/commands"
	repos "github.com/argoproj/argo-cd/v3/cmd/argocd-repo-server/commands"
	"github.com/spf13/cobra"
)

func main() {
	root := &cobra.Command{Use: "argocd"}
	root.AddCommand(controller.NewCommand(), repos.NewCommand())
	if root.Execute() != nil {
		os.Exit(1)
	}
}
