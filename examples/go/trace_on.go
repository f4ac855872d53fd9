//go:build trace

package main

import "os"

func trace(name string) { os.Stdout.WriteString("trace: " + name + "\n") }
