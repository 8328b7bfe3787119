"""Writers of pictures and videos: PNG, GIF and MP4."""
