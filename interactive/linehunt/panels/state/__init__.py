"""What the workbench knows, and how a change alters it. Nothing here touches a widget."""
