package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

const ocrVariable = "VERIFUZZY_OCR"

func (a *app) addOCRFlag(root *cobra.Command) {
	root.PersistentFlags().StringVar(&a.ocr, "ocr", "", "`mode` auto reads images and scans with tesseract if it is installed, and off never (default $"+ocrVariable+", else auto)")
	_ = root.RegisterFlagCompletionFunc("ocr", cobra.FixedCompletions([]string{"auto", "off"}, cobra.ShellCompDirectiveNoFileComp))
}

// resolveOCRMode validates the --ocr flag or, without it, takes the mode from the environment.
func (a *app) resolveOCRMode(cmd *cobra.Command) error {
	source := "--ocr"
	if !cmd.Flags().Changed("ocr") {
		source, a.ocr = ocrVariable, cmp.Or(os.Getenv(ocrVariable), "auto")
	}
	if a.ocr != "auto" && a.ocr != "off" {
		return fmt.Errorf("%s is %q: OCR is either auto or off", source, a.ocr)
	}
	return nil
}
