"""What several studies or figures of this work share."""
