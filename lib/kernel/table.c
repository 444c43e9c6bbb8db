typedef int dgi_no_kernels_yet;
