"""The recording: one MCAP file, written as the run goes. docs/recordings.md has its layout."""
