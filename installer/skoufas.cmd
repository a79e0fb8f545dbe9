@"%~dp0python\python.exe" -m skoufas_web %*
