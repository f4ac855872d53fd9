//go:build !trace

package main

func trace(string) {}
