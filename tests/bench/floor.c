/* The floor for any analysis: one thread that only reads the files into a small buffer. It links no library.
 */
#include <fcntl.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    char buffer[1 << 16];
    for (int i = 1; i < argc; i++) {
        const int file = open(argv[i], O_RDONLY | O_CLOEXEC);
        if (file < 0)
            return 2;
        while (read(file, buffer, sizeof buffer) > 0) {
        }
        close(file);
    }
    return 0;
}
