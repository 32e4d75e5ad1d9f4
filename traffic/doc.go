// Package traffic describes what the nodes of a network want to send: matrices
// of packets per frame, generators and file readers that make them, and the
// arrival processes that spread their packets over time.
package traffic
