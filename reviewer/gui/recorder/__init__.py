"""Recording a stream, or the live demo, while the window goes on."""
